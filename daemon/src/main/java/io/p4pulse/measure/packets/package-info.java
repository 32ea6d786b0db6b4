/** Counts the packets that were measured or skipped, and loads the port pairs. */
package io.p4pulse.measure.packets;
