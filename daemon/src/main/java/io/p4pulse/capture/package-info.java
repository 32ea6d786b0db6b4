/** Reads pcap and pcapng, from a file or a pipe, into frames. It knows nothing of measurements. */
package io.p4pulse.capture;
