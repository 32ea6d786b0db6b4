// Does Intake's work inside another program, from the bytes that P4pulseParser copied.
#ifndef P4PULSE_PEEK_INTAKE_P4
#define P4PULSE_PEEK_INTAKE_P4

#include "../frame.p4"
#include "../peek.p4"
#include "../tally.p4"

// So many bytes of a copy, from an offset.
#define PEEKED(bytes, offset, count) \
    bytes[PEEK_BITS - 1 - 8 * (offset):PEEK_BITS - 8 * ((offset) + (count))]

control PeekIntake(in p4pulse_t peeked, in ticks_t now, out packet_t packet, out marks_t marks,
                   out extras_t extras, out details_t details) {
    register<count_t>(OUTCOME_CELLS) tally;

    bit<1> accept_short = 0;
    bit<32> outcome = OUTCOME_MEASURED;
    bit<8> protocol = 0;
    bit<32> ip_header_length = 0;
    bit<PEEK_BITS> transport = 0;

    action configure(bit<1> accept_short_frames) {
        accept_short = accept_short_frames;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    @hidden action read_ipv4() {
        bit<8> words = PEEKED(peeked.bytes, 0, 1) & 0xf;
        ip_header_length = (bit<32>) words << 2;
        packet.ip_length = (bit<32>) PEEKED(peeked.bytes, 2, 2);
        marks.ip_id = PEEKED(peeked.bytes, 4, 2);
        protocol = PEEKED(peeked.bytes, 9, 1);
        packet.source = IPV4_MAPPED ++ PEEKED(peeked.bytes, 12, 4);
        packet.destination = IPV4_MAPPED ++ PEEKED(peeked.bytes, 16, 4);
        // In two steps, because a variable shift has only 8 bits.
        transport = peeked.bytes << (words << 4);
        transport = transport << (words << 4);
    }

    @hidden action read_ipv6() {
        ip_header_length = 40;
        packet.ip_length = (bit<32>) PEEKED(peeked.bytes, 4, 2);
        packet.ip_length = packet.ip_length == 0 ? 0 : packet.ip_length + 40;
        protocol = PEEKED(peeked.bytes, 6, 1);
        packet.source = PEEKED(peeked.bytes, 8, 16);
        packet.destination = PEEKED(peeked.bytes, 24, 16);
        transport = SHIFTED(peeked.bytes, 8 * 40);
    }

    @hidden action read_tcp() {
        packet.kind = kind_t.TCP;
        packet.sequence = PEEKED(transport, 4, 4);
        packet.acknowledgement = PEEKED(transport, 8, 4);
        packet.flags = PEEKED(transport, 13, 1);
        marks.content = (bit<32>) PEEKED(transport, 14, 2);
        marks.checksum = PEEKED(transport, 16, 2);
    }

    @hidden action read_details(bit<32> payload_offset) {
        // As far as the header, the frame and the copy all go.
        bit<32> end = peeked.length < payload_offset ? peeked.length : payload_offset;
        end = end > PEEK_BITS / 8 ? PEEK_BITS / 8 : end;
        bit<8> words = (bit<8>) ((end |-| (ip_header_length + 20)) >> 2);
        // In two steps, because a variable shift has only 8 bits.
        bit<320> beyond = ~320w0 >> (words << 4);
        beyond = beyond >> (words << 4);
        details = { (bit<1>) (peeked.length >= ip_header_length + 20), PEEKED(transport, 14, 2),
                    marks.ip_id, (bit<4>) (PEEKED(transport, 12, 1) >> 4), (bit<4>) words,
                    PEEKED(transport, 20, 40) & ~beyond, 0 };
    }

    // A checksum may be 0. Then the bytes after QUIC's longest connection id tell datagrams apart.
    @hidden action read_udp() {
        marks.checksum = PEEKED(transport, 6, 2);
        marks.content = PEEKED(transport, 13, 4) ^ PEEKED(transport, 21, 4)
            ^ PEEKED(transport, 29, 4);
    }

    apply {
        settings.apply();
        packet = { kind_t.OTHER, now, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 };
        marks = { 0, 0, 0, 0 };
        extras = { 0, 0 };
        details = { 0, 0, 0, 0, 0, 0, 0 };

        bit<8> version = PEEKED(peeked.bytes, 0, 1) >> 4;
        if (version == 4) {
            read_ipv4();
        } else if (version == 6) {
            read_ipv6();
        }
        // Segmentation offload leaves the IP length at 0.
        if (packet.ip_length == 0) {
            packet.ip_length = peeked.length;
        }

        bool is_later_fragment = version == 4 && PEEKED(peeked.bytes, 6, 2) & 0x1fff != 0;
        bit<32> fixed_end = ip_header_length;
        bit<32> payload_offset = ip_header_length;
        if (protocol == 6 && !is_later_fragment) {
            fixed_end = ip_header_length + 16;
            payload_offset = ip_header_length + ((bit<32>) (PEEKED(transport, 12, 1) >> 4) << 2);
        } else if (protocol == 17 && !is_later_fragment) {
            fixed_end = ip_header_length + 8;
            payload_offset = fixed_end;
        }

        if (peeked.length == 0) {
            outcome = OUTCOME_OTHER_PROTOCOL;
        } else if (peeked.length < 20) {
            outcome = OUTCOME_TRUNCATED;
        } else if (ip_header_length < 20) {
            outcome = OUTCOME_MALFORMED;
        } else if (peeked.length < fixed_end) {
            outcome = OUTCOME_TRUNCATED;
        } else if (version == 6 && (protocol == 0 || protocol == 43 || protocol == 44
                                    || protocol == 51 || protocol == 60)) {
            outcome = OUTCOME_TOO_MANY_HEADERS;
        } else if (payload_offset > packet.ip_length || (protocol == 6 && !is_later_fragment
                                                  && payload_offset < ip_header_length + 20)) {
            outcome = OUTCOME_MALFORMED;
        } else if (packet.ip_length > peeked.length && accept_short == 0) {
            outcome = OUTCOME_SHORT_FRAME;
        } else if (is_later_fragment) {
            outcome = OUTCOME_LATER_FRAGMENT;
        } else if (protocol != 6 && protocol != 17) {
            outcome = OUTCOME_OTHER_PROTOCOL;
        }
        Add.apply(tally, outcome, 1);

        if (outcome == OUTCOME_MEASURED) {
            marks.transport_length = (bit<16>) (packet.ip_length - ip_header_length);
            packet.source_port = PEEKED(transport, 0, 2);
            packet.destination_port = PEEKED(transport, 2, 2);
            if (protocol == 6) {
                read_tcp();
                packet.payload_length = packet.ip_length - payload_offset;
                read_details(payload_offset);
            } else {
                read_udp();
                // As far as both the datagram and the frame go.
                bit<32> length = (bit<32>) PEEKED(transport, 4, 2);
                if (length > peeked.length - ip_header_length) {
                    length = peeked.length - ip_header_length;
                }
                bit<8> ntp_mode = PEEKED(transport, 8, 1) & 7;
                if (packet.source_port == PORT_OF_DNS || packet.destination_port == PORT_OF_DNS) {
                    if (length >= (bit<32>) SHORTEST_DNS_DATAGRAM) {
                        packet.token = (bit<64>) PEEKED(transport, 8, 2);
                        details.dns_code = (bit<4>) PEEKED(transport, 11, 1);
                        packet.kind = PEEKED(transport, 10, 1) >= 0x80
                            ? kind_t.DNS_REPLY : kind_t.DNS_QUERY;
                    }
                } else if (packet.source_port == PORT_OF_NTP
                           || packet.destination_port == PORT_OF_NTP) {
                    if (length < (bit<32>) SHORTEST_NTP_DATAGRAM) {
                        ntp_mode = 0;
                    }
                    if (ntp_mode == 3) {
                        packet.kind = kind_t.NTP_QUERY;
                        packet.token = PEEKED(transport, 48, 8);
                        extras.other_token = PEEKED(transport, 40, 8);
                    } else if (ntp_mode == 4) {
                        packet.kind = kind_t.NTP_REPLY;
                        packet.token = PEEKED(transport, 32, 8);
                    }
                } else if (length >= 16) {
                    packet.kind = kind_t.DATAGRAM;
                    packet.token = (bit<64>) PEEKED(transport, 8, 5);
                }
            }
        }
    }
}

#endif
