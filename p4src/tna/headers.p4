// The profiles' own headers and metadata. The measurements do not depend on them.
#ifndef P4PULSE_TNA_HEADERS_P4
#define P4PULSE_TNA_HEADERS_P4

#include "packet.p4"
#include "sync.p4"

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

header word_t { bit<32> bytes; }
header two_words_t { bit<64> bytes; }
header four_words_t { bit<128> bytes; }
header eight_words_t { bit<256> bytes; }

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

struct headers_t {
    ethernet_t    ethernet;
    vlan_t        outer_vlan;
    vlan_t        inner_vlan;
#ifdef OPENS_TUNNELS
    word_t        label_1;
    word_t        label_2;
    word_t        label_3;
    word_t        label_4;
    ipv4_t        tunnel_ipv4;
    udp_t         tunnel_udp;
    two_words_t   vxlan;
    ethernet_t    tunnel_ethernet;
#endif
    ipv4_t        ipv4;
#ifdef OPENS_TUNNELS
    // Options of any length are a sum of these.
    eight_words_t options_8;
    four_words_t  options_4;
    two_words_t   options_2;
    word_t        options_1;
#endif
    ipv6_t        ipv6;
    tcp_t         tcp;
    udp_t         udp;
    sync_t        sync;
    words_t       words;
    ntp_t         ntp;
}

struct metadata_t {
    packet_t packet;
    report_t report;
    bool     needs_checksum;
#ifdef REPORTS_HEALTH
    health_report_t health;
#endif
}

#endif
