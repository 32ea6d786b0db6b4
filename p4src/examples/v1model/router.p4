// A small IPv4 and IPv6 router that includes p4pulse's measurements. The lines that they need are
// marked "p4pulse". Its controller writes the routes; neighbours are static.
#include <core.p4>
#include <v1model.p4>

#include "../../v1model/p4pulse.p4"  // p4pulse

header ethernet_t {
    bit<48> dst;
    bit<48> src;
    bit<16> type;
}

header ipv4_t {
    bit<4>  version;
    bit<4>  ihl;
    bit<8>  tos;
    bit<16> length;
    bit<16> id;
    bit<16> fragment;
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> src;
    bit<32> dst;
}

header ipv6_t {
    bit<4>   version;
    bit<28>  class_and_label;
    bit<16>  length;
    bit<8>   next_header;
    bit<8>   hop_limit;
    bit<128> src;
    bit<128> dst;
}

struct headers_t {
    ethernet_t ethernet;
    ipv4_t     ipv4;
    ipv6_t     ipv6;
}

struct metadata_t {
    p4pulse_t p4pulse;  // p4pulse
}

parser RouterParser(packet_in frame, out headers_t hdr, inout metadata_t meta,
                    inout standard_metadata_t standard) {
    state start {
        frame.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) {
            0x0800: ip;
            0x86dd: ip;
            default: accept;
        }
    }

    state ip {
        P4pulseParser.apply(frame, standard.packet_length - 14, meta.p4pulse);  // p4pulse
        transition select(hdr.ethernet.type) {
            0x0800: ipv4;
            default: ipv6;
        }
    }

    state ipv4 {
        frame.extract(hdr.ipv4);
        transition accept;
    }

    state ipv6 {
        frame.extract(hdr.ipv6);
        transition accept;
    }
}

control Router(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action forward(bit<9> port, bit<48> src_mac, bit<48> dst_mac) {
        standard.egress_spec = port;
        hdr.ethernet.src = src_mac;
        hdr.ethernet.dst = dst_mac;
    }

    action drop() {
        mark_to_drop(standard);
    }

    table ipv4_routes {
        key = { hdr.ipv4.dst: lpm; }
        actions = { forward; drop; }
        default_action = drop;
        size = 1024;
    }

    table ipv6_routes {
        key = { hdr.ipv6.dst: lpm; }
        actions = { forward; drop; }
        default_action = drop;
        size = 1024;
    }

    apply {
        P4pulse.apply(meta.p4pulse, standard);  // p4pulse
        if (hdr.ipv4.isValid() && hdr.ipv4.ttl > 1) {
            ipv4_routes.apply();
            hdr.ipv4.ttl = hdr.ipv4.ttl - 1;
            // RFC 1624's update, which holds whatever options follow.
            bit<32> sum = (bit<32>) ~hdr.ipv4.checksum + 0xfeff;
            hdr.ipv4.checksum = ~(sum[15:0] + sum[31:16]);
        } else if (hdr.ipv6.isValid() && hdr.ipv6.hop_limit > 1) {
            ipv6_routes.apply();
            hdr.ipv6.hop_limit = hdr.ipv6.hop_limit - 1;
        } else {
            drop();
        }
    }
}

control NoEgress(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply { }
}

control NoChecksum(inout headers_t hdr, inout metadata_t meta) {
    apply { }
}

control RouterDeparser(packet_out frame, in headers_t hdr) {
    apply {
        frame.emit(hdr);
    }
}

V1Switch(RouterParser(), NoChecksum(), Router(), NoEgress(), NoChecksum(), RouterDeparser()) main;
