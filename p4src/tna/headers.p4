// The headers, and what the parser makes of them.
#ifndef P4PULSE_TNA_HEADERS_P4
#define P4PULSE_TNA_HEADERS_P4

#include <core.p4>
#if __TARGET_TOFINO__ == 2
#include <t2na.p4>
const bit<7> GENERATOR_PORT = 6;
#else
#include <tna.p4>
const bit<7> GENERATOR_PORT = 68;
#endif

// 256 ns, so that 32 bits last 18 minutes.
typedef bit<32> ticks_t;
#define TICKS(nanoseconds) nanoseconds[39:8]

header ethernet_t {
    bit<48> destination;
    bit<48> source;
    bit<16> ether_type;
}

header vlan_t {
    bit<16> tag;
    bit<16> ether_type;
}

header ipv4_t {
    bit<4>  version;
    bit<4>  header_words;
    bit<6>  dscp;
    bit<2>  ecn;
    bit<16> total_length;
    bit<16> identification;
    bit<3>  flags;
    bit<13> fragment_offset;
    bit<8>  time_to_live;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> source;
    bit<32> destination;
}

header ipv6_t {
    bit<4>   version;
    bit<6>   dscp;
    bit<2>   ecn;
    bit<20>  flow_label;
    bit<16>  payload_length;
    bit<8>   next_header;
    bit<8>   hop_limit;
    bit<128> source;
    bit<128> destination;
}

header tcp_t {
    bit<16> source_port;
    bit<16> destination_port;
    bit<32> sequence;
    bit<32> acknowledgement;
    bit<4>  header_words;
    bit<4>  reserved;
    bit<8>  flags;
    bit<16> window;
    bit<16> checksum;
    bit<16> urgent;
}

header udp_t {
    bit<16> source_port;
    bit<16> destination_port;
    bit<16> length;
    bit<16> checksum;
}

header words_t {
    bit<32> first;
    bit<32> second;
}

// What follows the first eight bytes of a message.
header ntp_t {
    bit<128> reference;
    bit<32>  origin_seconds;
    bit<32>  origin_fraction;
    bit<64>  receive_time;
    bit<32>  transmit_seconds;
    bit<32>  transmit_fraction;
}

// A sync packet's payload: version 1, "p4ps", the link's id, and the new interval's label.
header sync_t {
    bit<40> token;
    bit<32> link;
    bit<32> generation;
    bit<32> number;
}

struct headers_t {
    ethernet_t ethernet;
    vlan_t     outer_vlan;
    vlan_t     inner_vlan;
    ipv4_t     ipv4;
    ipv6_t     ipv6;
    tcp_t      tcp;
    udp_t      udp;
    sync_t     sync;
    words_t    words;
    ntp_t      ntp;
}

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
    bit<16>  ip_id;
    bit<16>  checksum;
    // Of a datagram, its first eight bytes.
    bit<32>  sequence;
    bit<32>  acknowledgement;
    bit<8>   flags;
}

// What the deparser needs for a digest.
struct report_t {
    // Counts from 1 in each pipe. It defeats the filter of equal digests, and a gap shows a loss.
    bit<32> number;
    ticks_t rtt;
    bit<32> serial;
    bit<32> upper;
    bit<32> lower;
    bit<32> packets;
    bit<32> out_of_order;
}

struct metadata_t {
    packet_t packet;
    report_t report;
    bool     needs_checksum;
}

#endif
