/** Chooses whose packets are timed, and keeps retransmissions from giving samples. */
package io.p4pulse.measure.guard;
