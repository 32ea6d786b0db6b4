// Checks the parsed headers, counts each frame by its outcome, and describes the usable ones.
#ifndef P4PULSE_INTAKE_P4
#define P4PULSE_INTAKE_P4

#include "../parser.p4"
#include "../tally.p4"
#include "tunnels.p4"

control Intake(in headers_t hdr, inout layout_t layout, in standard_metadata_t standard,
               out packet_t packet, out marks_t marks, out extras_t extras, out details_t details) {
    register<count_t>(OUTCOME_CELLS) tally;
    Tunnels() tunnels;

    bit<1> accept_short = 0;

    action configure(bit<1> accept_short_frames) {
        accept_short = accept_short_frames;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        settings.apply();
        packet = { kind_t.OTHER, layout.time, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 };
        marks = { 0, layout.body, 0, 0 };
        extras = { 0, 0 };
        details = { 0, 0, 0, 0, 0, 0, 0 };

        // Segmentation offload leaves the IP length at 0.
        packet.ip_length = standard.packet_length - layout.ip_offset;
        if (hdr.ipv4.isValid()) {
            packet.source = IPV4_MAPPED ++ hdr.ipv4.source;
            packet.destination = IPV4_MAPPED ++ hdr.ipv4.destination;
            marks.ip_id = hdr.ipv4.identification;
            if (hdr.ipv4.total_length != 0) {
                packet.ip_length = (bit<32>) hdr.ipv4.total_length;
            }
        } else if (hdr.ipv6.isValid()) {
            packet.source = hdr.ipv6.source;
            packet.destination = hdr.ipv6.destination;
            if (hdr.ipv6.payload_length != 0) {
                packet.ip_length = (bit<32>) hdr.ipv6.payload_length + 40;
            }
        }
        bit<32> ip_end = layout.ip_offset + packet.ip_length;
        marks.transport_length = (bit<16>) (ip_end - layout.transport_offset);

        bit<32> payload_offset = layout.transport_offset;
        if (hdr.tcp.isValid()) {
            payload_offset = payload_offset + ((bit<32>) hdr.tcp.header_words << 2);
        } else if (hdr.udp.isValid()) {
            payload_offset = payload_offset + 8;
        }

        bit<32> outcome = OUTCOME_MEASURED;
        if (standard.parser_error == error.BadIpHeader) {
            outcome = OUTCOME_MALFORMED;
        } else if (standard.parser_error == error.TooManyHeaders) {
            outcome = OUTCOME_TOO_MANY_HEADERS;
        } else if (standard.parser_error != error.NoError) {
            outcome = OUTCOME_TRUNCATED;
        } else if (!hdr.ipv4.isValid() && !hdr.ipv6.isValid()) {
            outcome = OUTCOME_OTHER_PROTOCOL;
        } else if (payload_offset > ip_end || (hdr.tcp.isValid() && hdr.tcp.header_words < 5)) {
            outcome = OUTCOME_MALFORMED;
        } else if (ip_end > standard.packet_length && (accept_short | layout.may_be_short) == 0) {
            outcome = OUTCOME_SHORT_FRAME;
        } else if (layout.fragment_offset != 0) {
            outcome = OUTCOME_LATER_FRAGMENT;
        } else if (hdr.tcp.isValid()) {
            packet.kind = kind_t.TCP;
            packet.source_port = hdr.tcp.source_port;
            packet.destination_port = hdr.tcp.destination_port;
            packet.payload_length = ip_end - payload_offset;
            packet.sequence = hdr.tcp.sequence;
            packet.acknowledgement = hdr.tcp.acknowledgement;
            packet.flags = hdr.tcp.flags;
            marks.content = layout.content >> 16;
            marks.checksum = layout.content[15:0];
            details = { (bit<1>) hdr.tcp_rest.isValid(), layout.content[31:16], marks.ip_id,
                        hdr.tcp.header_words, layout.option_words, layout.options, 0 };
        } else if (hdr.udp.isValid()) {
            packet.source_port = hdr.udp.source_port;
            packet.destination_port = hdr.udp.destination_port;
            marks.checksum = hdr.udp.checksum;
            if (hdr.dns.isValid()) {
                packet.token = (bit<64>) hdr.dns.id;
                details.dns_code = hdr.dns.flags[3:0];
                packet.kind = hdr.dns.is_reply == 1 ? kind_t.DNS_REPLY : kind_t.DNS_QUERY;
            } else if (hdr.ntp.isValid()) {
                // A symmetric peer, in mode 1 or 2, answers only at its own next poll. Its token serves
                // links alone.
                if (hdr.ntp.mode == 3 || hdr.ntp.mode == 1) {
                    packet.token = hdr.ntp.transmit_time;
                } else if (hdr.ntp.mode == 4 || hdr.ntp.mode == 2) {
                    packet.token = hdr.ntp.origin_time;
                }
                if (hdr.ntp.mode == 3) {
                    packet.kind = kind_t.NTP_QUERY;
                    extras.other_token = hdr.ntp.receive_time;
                } else if (hdr.ntp.mode == 4) {
                    packet.kind = kind_t.NTP_REPLY;
                }
            } else if (hdr.first_byte.isValid()) {
                packet.kind = kind_t.DATAGRAM;
                packet.token = (bit<64>) hdr.first_byte.value << 32;
                if (hdr.words[0].isValid()) {
                    packet.token = packet.token | (bit<64>) hdr.words[0].value;
                }
                if (hdr.words[1].isValid()) {
                    layout.start = packet.token[39:0] ++ hdr.words[1].value[31:8];
                }
            }
        } else {
            outcome = OUTCOME_OTHER_PROTOCOL;
        }
        layout.is_sound_ip = (bit<1>) (outcome <= OUTCOME_LATER_FRAGMENT
                                       && (hdr.ipv4.isValid() || hdr.ipv6.isValid()));
        layout.opens = 0;
        layout.realm = 0;
        if (layout.pass != LAST_PASS) {
            tunnels.apply(hdr, layout, outcome);
            extras.realm = layout.realm;
            if (layout.opens == 0) {
                Add.apply(tally, outcome, 1);
            }
            if (outcome != OUTCOME_MEASURED) {
                packet.kind = kind_t.OTHER;
            }
        }
    }
}

#endif
