// Says what a packet is, and names it. A pass can access a register once, so a packet either asks
// or answers: the ACK in a local segment with data is not used.
#ifndef P4PULSE_TNA_FLOW_P4
#define P4PULSE_TNA_FLOW_P4

#include "../hash.p4"
#include "../packet.p4"
#include "../size.p4"

// The upper two bits say whether a packet can ask, and whether it can answer.
#define IS_TCP(kind) (kind[2:2] == 0)
const bit<5> KIND_OTHER     = 0b00_000;
const bit<5> KIND_SYN       = 0b10_000;
const bit<5> KIND_SYN_ACK   = 0b01_000;
const bit<5> KIND_DATA      = 0b11_001;
const bit<5> KIND_FIN       = 0b11_010;
const bit<5> KIND_ACK       = 0b01_001;
const bit<5> KIND_DNS_QUERY = 0b10_100;
const bit<5> KIND_DNS_REPLY = 0b01_100;
const bit<5> KIND_NTP_QUERY = 0b10_101;
const bit<5> KIND_NTP_REPLY = 0b01_101;

struct flow_t {
    bit<1>  from_local;
    bit<5>  kind;
    bit<1>  asks;
    // Of the direction that asks.
    bit<32> id;
    // The end of a segment or the token of a query; or what an answer echoes.
    bit<32> number;
    bit<32> segment_end;
    // Of the id and the number.
    bit<32> fingerprint;
}

#define TCP_HEADER_WORDS(row) \
    row(5) row(6) row(7) row(8) row(9) row(10) row(11) row(12) row(13) row(14) row(15)

// IPv6, and IPv4 with each length of options.
#define IP_HEADERS(row, words)                                                          \
    row(0, 0, words) row(1, 0, words) row(1, 1, words) row(1, 2, words) row(1, 3, words) \
    row(1, 4, words) row(1, 5, words) row(1, 6, words) row(1, 7, words) row(1, 8, words) \
    row(1, 9, words) row(1, 10, words)

// What the IP length counts beside the data.
#define HEADER_BYTES(is_ipv4, options, words) (20 * is_ipv4 + 4 * options + 4 * words)

#define EMPTY_SEGMENT(is_ipv4, options, words, flags, kind)     \
    (0, 0, TRANSPORT_TCP, _, flags, _, is_ipv4, options, words, \
     0 .. HEADER_BYTES(is_ipv4, options, words)): set(kind);
#define EMPTY_SEGMENTS_UNDER(is_ipv4, options, words)           \
    EMPTY_SEGMENT(is_ipv4, options, words, 1 &&& 1, KIND_FIN)   \
    EMPTY_SEGMENT(is_ipv4, options, words, _, KIND_ACK)
#define EMPTY_SEGMENTS(words) IP_HEADERS(EMPTY_SEGMENTS_UNDER, words)

// SYN and FIN count one each.
#define OVERHEAD(is_ipv4, options, words, syn_fin, count)   \
    (TRANSPORT_TCP, _, is_ipv4, options, words, syn_fin):   \
        segment(32w0 + count - HEADER_BYTES(is_ipv4, options, words));
#define OVERHEADS_UNDER(is_ipv4, options, words)    \
    OVERHEAD(is_ipv4, options, words, 0, 0)         \
    OVERHEAD(is_ipv4, options, words, 3, 2)         \
    OVERHEAD(is_ipv4, options, words, _, 1)
#define OVERHEADS(words) IP_HEADERS(OVERHEADS_UNDER, words)

control Flow(in packet_t packet, in bit<16> parser_error, out flow_t flow) {
    CRC(forward, 32, CRC_IEEE);
    CRC(reverse, 32, CRC_IEEE);
    CRC(fingerprint, 32, CRC_IEEE);
    Hash<bit<32>>(HashAlgorithm_t.IDENTITY) widen;

    bit<32> asked;
    bit<32> answered;
    bit<32> length;

    action classify(bit<1> is_local) {
        flow.from_local = is_local;
    }

    action remote() {
        flow.from_local = 0;
    }

    action set(bit<5> kind) {
        flow.kind = kind;
    }

    action segment(bit<32> overhead) {
        asked = packet.sequence + overhead;
        answered = packet.acknowledgement;
    }

    action dns() {
        asked = packet.sequence & 0xffff0000;
        answered = packet.sequence & 0xffff0000;
    }

    action ntp() {
        asked = packet.transmit_seconds ^ packet.transmit_fraction;
        answered = packet.origin_seconds ^ packet.origin_fraction;
    }

    action widen_length() {
        length = widen.get({ 16w0, packet.length });
    }

    action ask() {
        flow.asks = 1;
        flow.number = asked + length;
        flow.id = forward.get({ packet.source, packet.destination, packet.source_port,
                                packet.destination_port });
    }

    action answer() {
        flow.asks = 0;
        flow.number = answered;
        flow.id = reverse.get({ packet.destination, packet.source, packet.destination_port,
                                packet.source_port });
    }

    action sign() {
        flow.fingerprint = fingerprint.get({ flow.id, flow.number });
    }

    table local_networks {
        key = { packet.source: lpm @name("source"); }
        actions = { classify; @defaultonly remote; }
        const default_action = remote;
        size = LOCAL_NETWORK_RULES;
    }

    table kinds {
        key = {
            parser_error: ternary;
            packet.fault: ternary;
            packet.transport: ternary;
            packet.service: ternary;
            packet.flags: ternary;
            packet.sequence: ternary;
            packet.is_ipv4: ternary;
            packet.option_words: ternary;
            packet.header_words: ternary;
            packet.length: range;
        }
        actions = { set; }
        const entries = {
            // Too short a header, which another program's parser may let through.
            (0, _, TRANSPORT_TCP, _, _, _, _, _, 0 &&& 12, _): set(KIND_OTHER);
            (0, _, TRANSPORT_TCP, _, _, _, _, _, 4, _): set(KIND_OTHER);
            // A reset answers nothing.
            (0, 0, TRANSPORT_TCP, _, 0x04 &&& 0x04, _, _, _, _, _): set(KIND_OTHER);
            (0, 0, TRANSPORT_TCP, _, 0x12 &&& 0x12, _, _, _, _, _): set(KIND_SYN_ACK);
            (0, 0, TRANSPORT_TCP, _, 0x02 &&& 0x12, _, _, _, _, _): set(KIND_SYN);
            (0, 0, TRANSPORT_TCP, _, 0x00 &&& 0x10, _, _, _, _, _): set(KIND_OTHER);
            TCP_HEADER_WORDS(EMPTY_SEGMENTS)
            (0, 0, TRANSPORT_TCP, _, _, _, _, _, _, _): set(KIND_DATA);
            (0, 0, _, SERVICE_DNS, _, 0 &&& 0x8000, _, _, _, _): set(KIND_DNS_QUERY);
            (0, 0, _, SERVICE_DNS, _, _, _, _, _, _): set(KIND_DNS_REPLY);
            // Client and server modes. A symmetric peer answers at its own next poll.
            (0, 0, _, SERVICE_NTP, _, 0x3000000 &&& 0x7000000, _, _, _, _): set(KIND_NTP_QUERY);
            (0, 0, _, SERVICE_NTP, _, 0x4000000 &&& 0x7000000, _, _, _, _): set(KIND_NTP_REPLY);
        }
        const default_action = set(KIND_OTHER);
        size = 1024;
    }

    table numbers {
        key = {
            packet.transport: ternary;
            packet.service: ternary;
            packet.is_ipv4: ternary;
            packet.option_words: ternary;
            packet.header_words: ternary;
            packet.flags[1:0]: ternary @name("syn_fin");
        }
        actions = { segment; dns; ntp; }
        const entries = {
            TCP_HEADER_WORDS(OVERHEADS)
            (_, SERVICE_NTP, _, _, _, _): ntp();
        }
        const default_action = dns;
        size = 512;
    }

    apply {
        local_networks.apply();
        kinds.apply();
        numbers.apply();
        if (packet.transport == TRANSPORT_TCP) {
            widen_length();
        } else {
            length = 0;
        }
        flow.segment_end = asked + length;
        if (flow.from_local == 1 && flow.kind[4:4] == 1) {
            ask();
        } else {
            answer();
        }
        sign();
    }
}

#endif
