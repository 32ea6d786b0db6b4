/** The code that links and flows share: packet filters, and calls to another switch's agent. */
package io.p4pulse.measure.path;
