/** The immutable values that the agent publishes and the exporters read. */
package io.p4pulse.snapshot;
