/** TCP round-trip time, from a table of segments that wait for their ACK; slow samples and SLAs. */
package io.p4pulse.measure.rtt;
