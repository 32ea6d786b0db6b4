// A small IPv4 and IPv6 router that also measures TCP. Each line that p4pulse adds is marked.
#include <core.p4>
#if __TARGET_TOFINO__ == 2
#include <t2na.p4>
#else
#include <tna.p4>
#endif

#include "../../tna/measurements.p4"  // p4pulse

header ethernet_h {
    bit<48> dst;
    bit<48> src;
    bit<16> ether_type;
}

header ipv4_h {
    bit<4>  version;
    bit<4>  ihl;
    bit<8>  tos;
    bit<16> total_len;
    bit<16> id;
    bit<3>  flags;
    bit<13> frag_offset;
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> src;
    bit<32> dst;
}

header ipv6_h {
    bit<4>   version;
    bit<8>   traffic_class;
    bit<20>  flow_label;
    bit<16>  payload_len;
    bit<8>   next_header;
    bit<8>   hop_limit;
    bit<128> src;
    bit<128> dst;
}

header tcp_h {
    bit<16> sport;
    bit<16> dport;
    bit<32> seq;
    bit<32> ack;
    bit<4>  data_offset;
    bit<4>  reserved;
    bit<8>  flags;
    bit<16> window;
    bit<16> checksum;
    bit<16> urgent;
}

struct headers_t {
    ethernet_h ethernet;
    ipv4_h     ipv4;
    ipv6_h     ipv6;
    tcp_h      tcp;
}

struct metadata_t {
    packet_t packet;  // p4pulse
    report_t report;  // p4pulse
}

parser RouterParser(packet_in pkt, out headers_t hdr, out metadata_t meta,
                    out ingress_intrinsic_metadata_t ig_md) {
    state start {
        pkt.extract(ig_md);
        pkt.advance(PORT_METADATA_SIZE);
        MEASURE_START(meta.packet);  // p4pulse
        transition parse_ethernet;
    }

    state parse_ethernet {
        pkt.extract(hdr.ethernet);
        transition select(hdr.ethernet.ether_type) {
            0x0800: parse_ipv4;
            0x86dd: parse_ipv6;
            default: accept;
        }
    }

    state parse_ipv4 {
        pkt.extract(hdr.ipv4);
        MEASURE_IPV4(meta.packet, hdr.ipv4.src, hdr.ipv4.dst, hdr.ipv4.total_len);  // p4pulse
        transition select(hdr.ipv4.ihl, hdr.ipv4.frag_offset, hdr.ipv4.protocol) {
            (5, 0, 6): parse_tcp;
            default: accept;
        }
    }

    state parse_ipv6 {
        pkt.extract(hdr.ipv6);
        MEASURE_IPV6(meta.packet, hdr.ipv6.src, hdr.ipv6.dst, hdr.ipv6.payload_len);  // p4pulse
        transition select(hdr.ipv6.next_header) {
            6: parse_tcp;
            default: accept;
        }
    }

    state parse_tcp {
        pkt.extract(hdr.tcp);
        MEASURE_TCP(meta.packet, hdr.tcp.sport, hdr.tcp.dport, hdr.tcp.seq, hdr.tcp.ack,
                    hdr.tcp.data_offset, hdr.tcp.flags);  // p4pulse
        transition accept;
    }
}

control Router(inout headers_t hdr, inout metadata_t meta,
               in ingress_intrinsic_metadata_t ig_md,
               in ingress_intrinsic_metadata_from_parser_t prsr_md,
               inout ingress_intrinsic_metadata_for_deparser_t dprsr_md,
               inout ingress_intrinsic_metadata_for_tm_t tm_md) {
    Measurements() measurements;  // p4pulse

    action forward(PortId_t port, bit<48> src_mac, bit<48> dst_mac) {
        tm_md.ucast_egress_port = port;
        tm_md.bypass_egress = 1;
        hdr.ethernet.src = src_mac;
        hdr.ethernet.dst = dst_mac;
    }

    action drop() {
        dprsr_md.drop_ctl = 1;
    }

    table ipv4_routes {
        key = { hdr.ipv4.dst: lpm @name("destination"); }
        actions = { forward; drop; }
        const default_action = drop;
        size = 1024;
    }

    table ipv6_routes {
        key = { hdr.ipv6.dst: lpm @name("destination"); }
        actions = { forward; drop; }
        const default_action = drop;
        size = 512;
    }

    apply {
        measurements.apply(meta.packet, meta.report, prsr_md, dprsr_md);  // p4pulse
        if (prsr_md.parser_err != 0) {
            drop();
        } else if (hdr.ipv4.isValid() && hdr.ipv4.ttl[7:1] != 0) {
            ipv4_routes.apply();
            hdr.ipv4.ttl = hdr.ipv4.ttl - 1;
            // The checksum follows the TTL, so a damaged header stays damaged (RFC 1141).
            if (hdr.ipv4.checksum[15:8] == 0xff) {
                hdr.ipv4.checksum = hdr.ipv4.checksum + 0x101;
            } else {
                hdr.ipv4.checksum = hdr.ipv4.checksum + 0x100;
            }
        } else if (hdr.ipv6.isValid() && hdr.ipv6.hop_limit[7:1] != 0) {
            ipv6_routes.apply();
            hdr.ipv6.hop_limit = hdr.ipv6.hop_limit - 1;
        } else {
            drop();
        }
    }
}

control RouterDeparser(packet_out pkt, inout headers_t hdr, in metadata_t meta,
                       in ingress_intrinsic_metadata_for_deparser_t dprsr_md) {
    Digests() digests;  // p4pulse

    apply {
        digests.apply(meta.packet, meta.report, dprsr_md);  // p4pulse
        pkt.emit(hdr);
    }
}

struct empty_t { }

parser EmptyParser(packet_in pkt, out empty_t hdr, out empty_t meta,
                   out egress_intrinsic_metadata_t eg_md) {
    state start {
        pkt.extract(eg_md);
        transition accept;
    }
}

control EmptyEgress(inout empty_t hdr, inout empty_t meta, in egress_intrinsic_metadata_t eg_md,
                    in egress_intrinsic_metadata_from_parser_t prsr_md,
                    inout egress_intrinsic_metadata_for_deparser_t dprsr_md,
                    inout egress_intrinsic_metadata_for_output_port_t port_md) {
    apply { }
}

control EmptyDeparser(packet_out pkt, inout empty_t hdr, in empty_t meta,
                      in egress_intrinsic_metadata_for_deparser_t dprsr_md) {
    apply { }
}

Pipeline(RouterParser(), Router(), RouterDeparser(), EmptyParser(), EmptyEgress(),
         EmptyDeparser()) pipe;
Switch(pipe) main;
