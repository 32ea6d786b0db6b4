/** Which encapsulations the data plane opens, and their counts. */
package io.p4pulse.measure.tunnels;
