/**
 * Measures TCP round-trip time with a table of segments that wait for their ACK. Also reports slow
 * samples and checks SLAs.
 */
package io.p4pulse.measure.rtt;
