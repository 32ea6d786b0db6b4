/** QUIC round-trip time, from the spin bit. */
package io.p4pulse.measure.quic;
