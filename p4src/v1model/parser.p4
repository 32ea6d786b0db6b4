#ifndef P4PULSE_PARSER_P4
#define P4PULSE_PARSER_P4

#include "frame.p4"
#include "headers.p4"
#include "tunnel_parser.p4"

parser FrameParser(packet_in frame, out headers_t hdr, inout layout_t layout,
                   inout standard_metadata_t standard) {
    bit<8>  vlan_count;
    bit<8>  extension_count;
    bit<32> extension_start;
    bit<32> extension_length;
    bit<32> datagram_end;

    state start {
        vlan_count = 0;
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
            0x8100: vlan;
            0x88a8: vlan;
            0x9100: vlan;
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

    state vlan {
        verify(vlan_count < MAX_VLAN_TAGS, error.TooManyHeaders);
        frame.extract(hdr.vlans.next);
        layout.ether_type = hdr.vlans.last.ether_type;
        layout.vlans = layout.vlans * KEY_FOLD + (bit<32>) (hdr.vlans.last.tag & 0xfff);
        vlan_count = vlan_count + 1;
        layout.ip_offset = layout.ip_offset + 4;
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
        transition accept;
    }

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
