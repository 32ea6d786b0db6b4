/** Filters out the duplicates of a packet that a mirror port delivers. */
package io.p4pulse.measure.copies;
