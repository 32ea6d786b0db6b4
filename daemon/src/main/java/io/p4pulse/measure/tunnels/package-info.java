/** Selects the encapsulations that the data plane removes, and counts the frames in each. */
package io.p4pulse.measure.tunnels;
