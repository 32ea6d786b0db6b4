package io.p4pulse.exact;

/**
 * An ICMP or ICMPv6 error that says something about the path of a packet.
 *
 * @param isTooBig whether the packet was too big; otherwise its destination was unreachable
 * @param mtu what a router has reported as its MTU, or 0
 */
record IcmpError(boolean isTooBig, int mtu) {}
