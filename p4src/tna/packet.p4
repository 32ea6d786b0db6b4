// What the measurements need to know of a packet, and how a parser tells them.
#ifndef P4PULSE_TNA_PACKET_P4
#define P4PULSE_TNA_PACKET_P4

#include <core.p4>
#if __TARGET_TOFINO__ == 2
#include <t2na.p4>
#else
#include <tna.p4>
#endif

// 256 ns, so that 32 bits last 18 minutes.
typedef bit<32> ticks_t;
#define TICKS(nanoseconds) nanoseconds[39:8]

const bit<2> TRANSPORT_TCP = 1;
const bit<2> TRANSPORT_UDP = 2;
const bit<2> SERVICE_DNS = 1;
const bit<2> SERVICE_NTP = 2;
const bit<2> FAULT_LATER_FRAGMENT = 1;
const bit<2> FAULT_MALFORMED = 2;
const bit<2> FAULT_TOO_MANY_HEADERS = 3;

// A field that the packet lacks is 0.
struct packet_t {
    bit<1>   is_ip;
    bit<1>   is_ipv4;
    bit<2>   transport;
    bit<2>   service;
    bit<2>   fault;
    // IPv4 addresses are mapped into ::ffff:0:0/96.
    bit<128> source;
    bit<128> destination;
    bit<16>  source_port;
    bit<16>  destination_port;
    // IPv4's total length, or IPv6's payload length.
    bit<16>  length;
    // Of a datagram, its first eight bytes.
    bit<32>  sequence;
    bit<32>  acknowledgement;
    bit<4>   header_words;
    bit<8>   flags;
    // Only links use these two.
    bit<16>  ip_id;
    bit<16>  checksum;
    // Of NTP.
    bit<32>  origin_seconds;
    bit<32>  origin_fraction;
    bit<32>  transmit_seconds;
    bit<32>  transmit_fraction;
    // Of IPv4's options.
    bit<4>   option_words;
}

// What the deparser needs for a digest, and the groups of an RTT.
struct report_t {
    // Counts from 1 in each pipe. It defeats the filter of equal digests, and a gap shows a loss.
    bit<32> number;
    ticks_t rtt;
    bit<32> serial;
    bit<32> upper;
    bit<32> lower;
    bit<32> packets;
    bit<32> out_of_order;
    bool    is_taken;
    ticks_t delay;
    bit<9>  bin;
}

// These run in the parser, where they cost no stage. MEASURE_START belongs in its first state.
#define MEASURE_START(packet) \
    packet = { 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

#define MEASURE_IPV4(packet, from, to, total_length)    \
    packet.is_ip = 1;                                   \
    packet.is_ipv4 = 1;                                 \
    packet.source[47:32] = 0xffff;                      \
    packet.source[31:0] = from;                         \
    packet.destination[47:32] = 0xffff;                 \
    packet.destination[31:0] = to;                      \
    packet.length = total_length

#define MEASURE_IPV6(packet, from, to, payload_length)  \
    packet.is_ip = 1;                                   \
    packet.source = from;                               \
    packet.destination = to;                            \
    packet.length = payload_length

// For IPv4 with options. The words must be a constant.
#define MEASURE_OPTIONS(packet, words) packet.option_words = words

// Only for a segment right after the IP header and those options, or its length would be wrong.
#define MEASURE_TCP(packet, from, to, number, acknowledged, data_offset, control_bits)  \
    packet.transport = TRANSPORT_TCP;                                                   \
    packet.source_port = from;                                                          \
    packet.destination_port = to;                                                       \
    packet.sequence = number;                                                           \
    packet.acknowledgement = acknowledged;                                              \
    packet.header_words = data_offset;                                                  \
    packet.flags = control_bits

#endif
