// Changes a packet's DSCP. IPv4's checksum is adjusted (RFC 1624), so a bad one stays bad.
#ifndef P4PULSE_DSCP_P4
#define P4PULSE_DSCP_P4

#include "../headers.p4"

control SetDscp(inout headers_t hdr, in bit<6> dscp) {
    @hidden action set_ipv4() {
        bit<32> sum = (bit<32>) ~hdr.ipv4.checksum
            + (bit<32>) ~(8w0 ++ hdr.ipv4.traffic_class[7:2] ++ 2w0) + (bit<32>) (dscp ++ 2w0);
        sum = (sum & 0xffff) + (sum >> 16);
        sum = (sum & 0xffff) + (sum >> 16);
        hdr.ipv4.checksum = ~(bit<16>) sum;
        hdr.ipv4.traffic_class[7:2] = dscp;
    }

    apply {
        if (hdr.ipv4.isValid()) {
            set_ipv4();
        } else {
            hdr.ipv6.traffic_class[7:2] = dscp;
        }
    }
}

#endif
