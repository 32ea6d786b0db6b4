#ifndef P4PULSE_PARSER_P4
#define P4PULSE_PARSER_P4

#include "frame.p4"
#include "headers.p4"
#include "tunnel_parser.p4"

// A lookahead has a fixed length. It starts with TCP's urgent pointer.
#define OPTIONS_CASE(words) words: options_##words;
#define OPTIONS_STATE(words)                                                            \
    state options_##words {                                                             \
        bit<(16 + 32 * words)> seen = frame.lookahead<bit<(16 + 32 * words)>>();        \
        layout.options = (seen ++ (bit<(336 - 32 * words)>) 0)[335:16];                 \
        layout.option_words = words;                                                    \
        transition accept;                                                              \
    }
#define FOR_OPTION_WORDS(each) \
    each(1) each(2) each(3) each(4) each(5) each(6) each(7) each(8) each(9) each(10)

#define TAG_STATE(length)                                    \
    state tag_of_##length {                                         \
        layout.ether_type = (bit<16>) frame.lookahead<bit<(8 * length)>>(); \
        tag_length = length;                                        \
        transition tag;                                             \
    }

parser FrameParser(packet_in frame, out headers_t hdr, inout layout_t layout,
                   inout standard_metadata_t standard) {
    bit<8>  tag_count;
    bit<32> tag_length;
    bit<8>  extension_count;
    bit<32> extension_start;
    bit<32> extension_length;
    bit<32> datagram_end;
    bit<32> tcp_words;

    state start {
        tag_count = 0;
        extension_count = 0;
        layout.frame_length = standard.packet_length;
        layout.ip_offset = 0;
        layout.fragment_offset = 0;
        layout.more_fragments = 0;
        layout.is_datagram = 0;
        layout.start = 0;
        layout.content = 0;
        layout.body = 0;
        layout.datagram_start = 0;
        layout.option_words = 0;
        layout.options = 0;
        transition select(layout.pass) {
            INNER_PASS: tunnel;
            default: ethernet;
        }
    }

    state tunnel {
        TunnelParser.apply(frame, layout);
        transition select(layout.ether_type) {
            TYPE_ETHERNET: ethernet;
            default: network;
        }
    }

    state ethernet {
        frame.extract(hdr.ethernet);
        layout.ether_type = hdr.ethernet.ether_type;
        layout.ip_offset = layout.ip_offset + 14;
        transition network;
    }

    state network {
        transition select(layout.ether_type) {
            0x8100: any_tag;
            0x88a8: any_tag;
            0x9100: any_tag;
            TYPE_VN_TAG: any_tag;
            TYPE_CISCO_TIME_TAG: any_tag;
            TYPE_CISCO_METADATA: any_tag;
            TYPE_PORT_EXTENDER_TAG: any_tag;
            TYPE_ARISTA_TIMESTAMP: any_tag;
            0x0800: ipv4;
            0x86dd: ipv6;
            default: other_network;
        }
    }

    state other_network {
        transition select((bit<1>) (layout.ip_offset + 8 <= standard.packet_length)) {
            1: other_network_start;
            default: accept;
        }
    }

    state other_network_start {
        layout.start = frame.lookahead<bit<64>>();
        transition accept;
    }

    state any_tag {
        verify(tag_count < MAX_VLAN_TAGS, error.TooManyHeaders);
        tag_count = tag_count + 1;
        // After Arista's subtype, the version says whether its timestamp has 48 bits or 64.
        transition select(layout.ether_type, frame.lookahead<bit<32>>()[7:4]) {
            (TYPE_VN_TAG, _): tag_of_6;
            (TYPE_CISCO_TIME_TAG, _): tag_of_8;
            (TYPE_CISCO_METADATA, _): tag_of_8;
            (TYPE_PORT_EXTENDER_TAG, _): tag_of_8;
            (TYPE_ARISTA_TIMESTAMP, 2): tag_of_12;
            (TYPE_ARISTA_TIMESTAMP, _): tag_of_14;
            default: vlan;
        }
    }

    state vlan {
        layout.vlans = layout.vlans * KEY_FOLD + (frame.lookahead<bit<32>>() >> 16 & 0xfff);
        transition tag_of_4;
    }

    TAG_STATE(4)
    TAG_STATE(6)
    TAG_STATE(8)
    TAG_STATE(12)
    TAG_STATE(14)

    state tag {
        frame.extract(hdr.tags.next, tag_length << 3);
        layout.ip_offset = layout.ip_offset + tag_length;
        transition network;
    }

    state ipv4 {
        frame.extract(hdr.ipv4);
        verify(hdr.ipv4.version == 4 && hdr.ipv4.header_words >= 5, error.BadIpHeader);
        frame.extract(hdr.ipv4_options, ((bit<32>) hdr.ipv4.header_words - 5) << 5);
        layout.protocol = hdr.ipv4.protocol;
        layout.transport_offset = layout.ip_offset + ((bit<32>) hdr.ipv4.header_words << 2);
        layout.fragment_offset = hdr.ipv4.fragment_offset;
        layout.more_fragments = hdr.ipv4.flags[0:0];
        transition select(layout.fragment_offset) {
            0: transport;
            default: opaque;
        }
    }

    state ipv6 {
        frame.extract(hdr.ipv6);
        verify(hdr.ipv6.version == 6, error.BadIpHeader);
        layout.protocol = hdr.ipv6.next_header;
        layout.transport_offset = layout.ip_offset + 40;
        transition ipv6_next;
    }

    state ipv6_next {
        transition select(layout.protocol) {
            0: ipv6_options;
            43: ipv6_options;
            60: ipv6_options;
            44: ipv6_fragment;
            51: ipv6_authentication;
            default: transport;
        }
    }

    state ipv6_options {
        extension_start = frame.lookahead<bit<32>>();
        extension_length = ((bit<32>) extension_start[23:16] + 1) << 3;
        transition ipv6_extension;
    }

    state ipv6_authentication {
        extension_start = frame.lookahead<bit<32>>();
        extension_length = ((bit<32>) extension_start[23:16] + 2) << 2;
        transition ipv6_extension;
    }

    state ipv6_fragment {
        extension_start = frame.lookahead<bit<32>>();
        extension_length = 8;
        layout.fragment_offset = extension_start[15:3];
        layout.more_fragments = extension_start[0:0];
        transition ipv6_extension;
    }

    state ipv6_extension {
        verify(extension_count < MAX_IPV6_EXTENSIONS, error.TooManyHeaders);
        frame.extract(hdr.ipv6_extensions.next, extension_length << 3);
        layout.protocol = extension_start[31:24];
        extension_count = extension_count + 1;
        layout.transport_offset = layout.transport_offset + extension_length;
        transition select(layout.fragment_offset) {
            0: ipv6_next;
            default: opaque;
        }
    }

    state transport {
        transition select(layout.protocol) {
            6: tcp;
            17: udp;
            default: opaque;
        }
    }

    // ICMP and ESP number their packets in these bytes.
    state opaque {
        transition select((bit<1>) (layout.transport_offset + 8 <= standard.packet_length)) {
            1: opaque_start;
            default: accept;
        }
    }

    state opaque_start {
        layout.start = frame.lookahead<bit<64>>();
        layout.content = layout.start[63:32] * 0x9e3779b1 + layout.start[31:0];
        transition accept;
    }

    state tcp {
        frame.extract(hdr.tcp);
        transition select((bit<1>) (layout.transport_offset + 18 <= standard.packet_length)) {
            1: tcp_rest;
            default: accept;
        }
    }

    state tcp_rest {
        frame.extract(hdr.tcp_rest);
        layout.content = hdr.tcp_rest.window_and_checksum;
        transition select((bit<1>) (layout.transport_offset + ((bit<32>) hdr.tcp.header_words << 2)
                                    <= standard.packet_length)) {
            1: all_options;
            default: cut_options;
        }
    }

    state all_options {
        tcp_words = (bit<32>) hdr.tcp.header_words;
        transition options;
    }

    state cut_options {
        tcp_words = (standard.packet_length - layout.transport_offset) >> 2;
        transition options;
    }

    state options {
        transition select(tcp_words - 5) {
            FOR_OPTION_WORDS(OPTIONS_CASE)
            default: accept;
        }
    }

    FOR_OPTION_WORDS(OPTIONS_STATE)

    state udp {
        frame.extract(hdr.udp);
        layout.content = (bit<32>) hdr.udp.checksum;
        transition select((bit<1>) (hdr.udp.length >= 16
                                    && layout.transport_offset + 16 <= standard.packet_length)) {
            1: datagram_start;
            default: service;
        }
    }

    state datagram_start {
        layout.datagram_start = frame.lookahead<bit<64>>();
        transition service;
    }

    state service {
        transition select(hdr.udp.source_port, hdr.udp.destination_port) {
            (PORT_OF_DNS, _): dns_port;
            (_, PORT_OF_DNS): dns_port;
            (PORT_OF_NTP, _): ntp_port;
            (_, PORT_OF_NTP): ntp_port;
            default: datagram;
        }
    }

    // A datagram is read as far as it and the frame go.
    state datagram {
        layout.is_datagram = 1;
        datagram_end = 9;
        transition select((bit<1>) (datagram_end <= (bit<32>) hdr.udp.length
                && layout.transport_offset + datagram_end <= standard.packet_length)) {
            1: first_byte;
            default: accept;
        }
    }

    state first_byte {
        frame.extract(hdr.first_byte);
        transition more_words;
    }

    state more_words {
        datagram_end = datagram_end + 4;
        transition select((bit<1>) (datagram_end <= 9 + 4 * DATAGRAM_WORDS
                && datagram_end <= (bit<32>) hdr.udp.length
                && layout.transport_offset + datagram_end <= standard.packet_length)) {
            1: word;
            default: accept;
        }
    }

    state word {
        frame.extract(hdr.words.next);
        layout.content = layout.content * 0x9e3779b1 + hdr.words.last.value;
        layout.body = layout.body * 0x9e3779b1 + hdr.words.last.value;
        transition more_words;
    }

    state dns_port {
        transition select(hdr.udp.length) {
            SHORTEST_DNS_DATAGRAM .. 0xffff: dns;
            default: accept;
        }
    }

    state dns {
        frame.extract(hdr.dns);
        transition accept;
    }

    state ntp_port {
        transition select(hdr.udp.length) {
            SHORTEST_NTP_DATAGRAM .. 0xffff: ntp;
            default: accept;
        }
    }

    state ntp {
        frame.extract(hdr.ntp);
        transition accept;
    }
}

control FrameDeparser(packet_out frame, in headers_t hdr) {
    apply {
        frame.emit(hdr);
    }
}

#endif
