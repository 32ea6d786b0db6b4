// Ethernet, up to two VLAN tags, IP without extension headers, and TCP or UDP. OPENS_TUNNELS adds
// four MPLS labels, VXLAN over IPv4, and IPv4's options.
#ifndef P4PULSE_TNA_PARSER_P4
#define P4PULSE_TNA_PARSER_P4

#include "headers.p4"

#define VLAN_TYPES(next) 0x8100: next; 0x88a8: next; 0x9100: next;

#ifdef OPENS_TUNNELS
#define IP_TYPES 0x0800: look_for_udp; 0x86dd: parse_ipv6; 0x8847: parse_label_1; \
    0x8848: parse_label_1;
#else
#define IP_TYPES 0x0800: parse_ipv4; 0x86dd: parse_ipv6;
#endif

#ifndef VXLAN_PORT
#define VXLAN_PORT 4789
#endif

#define LABEL_STATE(number, next)                           \
    state parse_label_##number {                            \
        frame.extract(hdr.label_##number);                  \
        transition select(hdr.label_##number.bytes[8:8]) {  \
            1: after_labels;                                \
            default: next;                                  \
        }                                                   \
    }

#define OPTIONS(words) frame.extract(hdr.options_##words);
#define OPTIONS_STATE(words, extracts)          \
    state parse_options_##words {               \
        extracts                                \
        MEASURE_OPTIONS(meta.packet, words);    \
        transition after_options;               \
    }
#define OPTIONS_CASE(words) (4, 5 + words, 0, _): parse_options_##words;

parser FrameParser(packet_in frame, out headers_t hdr, out metadata_t meta,
                   out ingress_intrinsic_metadata_t intrinsic) {
    state start {
        frame.extract(intrinsic);
        frame.advance(PORT_METADATA_SIZE);
        MEASURE_START(meta.packet);
        meta.needs_checksum = false;
        transition select(intrinsic.ingress_port) {
            (PortId_t) GENERATOR_PORT &&& 0x7f: skip_generator_header;
            default: parse_ethernet;
        }
    }

    state skip_generator_header {
        frame.advance(48);
        transition parse_ethernet;
    }

    state parse_ethernet {
        frame.extract(hdr.ethernet);
        transition select(hdr.ethernet.ether_type) {
            VLAN_TYPES(parse_outer_vlan)
            IP_TYPES
            default: accept;
        }
    }

    state parse_outer_vlan {
        frame.extract(hdr.outer_vlan);
        transition select(hdr.outer_vlan.ether_type) {
            VLAN_TYPES(parse_inner_vlan)
            IP_TYPES
            default: accept;
        }
    }

    state parse_inner_vlan {
        frame.extract(hdr.inner_vlan);
        transition select(hdr.inner_vlan.ether_type) {
            VLAN_TYPES(too_many_headers)
            IP_TYPES
            default: accept;
        }
    }

#ifdef OPENS_TUNNELS
    LABEL_STATE(1, parse_label_2)
    LABEL_STATE(2, parse_label_3)
    LABEL_STATE(3, parse_label_4)
    LABEL_STATE(4, too_many_headers)

    state after_labels {
        transition select(frame.lookahead<bit<8>>()) {
            0x40 &&& 0xf0: look_for_udp;
            0x60 &&& 0xf0: parse_ipv6;
            default: accept;
        }
    }

    // The parser cannot overwrite a field, so it must know a tunnel before it takes the IP header.
    // It looks 32 bytes ahead at most, which is too few for IPv6.
    state look_for_udp {
        bit<80> bytes = frame.lookahead<bit<80>>();
        transition select(bytes[79:72], bytes[28:16], bytes[7:0]) {
            (0x45, 0, 17): look_for_port;
            default: parse_ipv4;
        }
    }

    state look_for_port {
        transition select(frame.lookahead<bit<192>>()[15:0]) {
            VXLAN_PORT: look_for_vxlan;
            default: parse_ipv4;
        }
    }

    state look_for_vxlan {
        transition select(frame.lookahead<bit<232>>()[7:0]) {
            0x08 &&& 0x7c: parse_vxlan;
            default: parse_ipv4;
        }
    }

    state parse_vxlan {
        frame.extract(hdr.tunnel_ipv4);
        frame.extract(hdr.tunnel_udp);
        frame.extract(hdr.vxlan);
        frame.extract(hdr.tunnel_ethernet);
        transition select(hdr.tunnel_ethernet.ether_type) {
            0x0800: parse_ipv4;
            0x86dd: parse_ipv6;
            default: accept;
        }
    }

    OPTIONS_STATE(1, OPTIONS(1))
    OPTIONS_STATE(2, OPTIONS(2))
    OPTIONS_STATE(3, OPTIONS(2) OPTIONS(1))
    OPTIONS_STATE(4, OPTIONS(4))
    OPTIONS_STATE(5, OPTIONS(4) OPTIONS(1))
    OPTIONS_STATE(6, OPTIONS(4) OPTIONS(2))
    OPTIONS_STATE(7, OPTIONS(4) OPTIONS(2) OPTIONS(1))
    OPTIONS_STATE(8, OPTIONS(8))
    OPTIONS_STATE(9, OPTIONS(8) OPTIONS(1))
    OPTIONS_STATE(10, OPTIONS(8) OPTIONS(2))

    state after_options {
        transition select(hdr.ipv4.protocol) {
            6: parse_tcp;
            17: parse_udp;
            default: accept;
        }
    }
#endif

    state parse_ipv4 {
        frame.extract(hdr.ipv4);
        MEASURE_IPV4(meta.packet, hdr.ipv4.source, hdr.ipv4.destination, hdr.ipv4.total_length);
        meta.packet.ip_id = hdr.ipv4.identification;
        transition select(hdr.ipv4.version, hdr.ipv4.header_words, hdr.ipv4.fragment_offset,
                          hdr.ipv4.protocol) {
            (4, 5, 0, 6): parse_tcp;
            (4, 5, 0, 17): parse_udp;
            (4, 5, 0, _): accept;
            (4, 5, _, _): later_fragment;
#ifdef OPENS_TUNNELS
            OPTIONS_CASE(1) OPTIONS_CASE(2) OPTIONS_CASE(3) OPTIONS_CASE(4) OPTIONS_CASE(5)
            OPTIONS_CASE(6) OPTIONS_CASE(7) OPTIONS_CASE(8) OPTIONS_CASE(9) OPTIONS_CASE(10)
            (4, 6 &&& 14, _, _): later_fragment;
            (4, 8 &&& 8, _, _): later_fragment;
#else
            (4, 6 &&& 14, _, _): too_many_headers;
            (4, 8 &&& 8, _, _): too_many_headers;
#endif
            default: malformed;
        }
    }

    state parse_ipv6 {
        frame.extract(hdr.ipv6);
        MEASURE_IPV6(meta.packet, hdr.ipv6.source, hdr.ipv6.destination, hdr.ipv6.payload_length);
        transition select(hdr.ipv6.version, hdr.ipv6.next_header) {
            (6, 6): parse_tcp;
            (6, 17): parse_udp;
            (6, 0): too_many_headers;
            (6, 43): too_many_headers;
            (6, 44): too_many_headers;
            (6, 51): too_many_headers;
            (6, 60): too_many_headers;
            (6, _): accept;
            default: malformed;
        }
    }

    state parse_tcp {
        frame.extract(hdr.tcp);
        MEASURE_TCP(meta.packet, hdr.tcp.source_port, hdr.tcp.destination_port, hdr.tcp.sequence,
                    hdr.tcp.acknowledgement, hdr.tcp.header_words, hdr.tcp.flags);
        meta.packet.checksum = hdr.tcp.checksum;
        transition select(hdr.tcp.header_words) {
            0 &&& 12: malformed;
            4: malformed;
            default: accept;
        }
    }

    state parse_udp {
        frame.extract(hdr.udp);
        meta.packet.transport = TRANSPORT_UDP;
        meta.packet.source_port = hdr.udp.source_port;
        meta.packet.destination_port = hdr.udp.destination_port;
        meta.packet.checksum = hdr.udp.checksum;
        transition select(hdr.udp.destination_port, hdr.udp.length) {
            (SYNC_PORT, 26): parse_sync;
            (_, 0 &&& 0xfff0): accept;
            default: parse_words;
        }
    }

    state parse_sync {
        frame.extract(hdr.sync);
        transition accept;
    }

    state parse_words {
        frame.extract(hdr.words);
        meta.packet.sequence = hdr.words.first;
        meta.packet.acknowledgement = hdr.words.second;
        transition select(hdr.udp.source_port, hdr.udp.destination_port) {
            (53, _): dns;
            (_, 53): dns;
            (123, _): check_ntp_length;
            (_, 123): check_ntp_length;
            default: accept;
        }
    }

    state dns {
        meta.packet.service = SERVICE_DNS;
        transition accept;
    }

    // Eight bytes of header, and 48 of message.
    state check_ntp_length {
        transition select(hdr.udp.length) {
            0 &&& 0xffe0: accept;
            32 &&& 0xfff0: accept;
            48 &&& 0xfff8: accept;
            default: parse_ntp;
        }
    }

    state parse_ntp {
        frame.extract(hdr.ntp);
        meta.packet.service = SERVICE_NTP;
        meta.packet.origin_seconds = hdr.ntp.origin_seconds;
        meta.packet.origin_fraction = hdr.ntp.origin_fraction;
        meta.packet.transmit_seconds = hdr.ntp.transmit_seconds;
        meta.packet.transmit_fraction = hdr.ntp.transmit_fraction;
        transition accept;
    }

    state later_fragment {
        meta.packet.fault = FAULT_LATER_FRAGMENT;
        transition accept;
    }

    state malformed {
        meta.packet.fault = FAULT_MALFORMED;
        transition accept;
    }

    state too_many_headers {
        meta.packet.fault = FAULT_TOO_MANY_HEADERS;
        transition accept;
    }
}

#endif
