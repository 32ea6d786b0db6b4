/** Selects the packets that are timed, and prevents retransmissions from giving RTT samples. */
package io.p4pulse.measure.guard;
