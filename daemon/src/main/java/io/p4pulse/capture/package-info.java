/**
 * Reads pcap and pcapng captures from files, pipes and network interfaces, and delivers their
 * packets as frames. This package does not depend on the measurements.
 */
package io.p4pulse.capture;
