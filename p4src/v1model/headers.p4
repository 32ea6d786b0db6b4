#ifndef P4PULSE_HEADERS_P4
#define P4PULSE_HEADERS_P4

#include "../shared/size.p4"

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
    bit<8>  traffic_class;
    bit<16> total_length;
    bit<16> identification;
    bit<3>  flags;
    bit<13> fragment_offset;
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> source;
    bit<32> destination;
}

header ipv4_options_t {
    varbit<320> bytes;
}

header ipv6_t {
    bit<4>   version;
    bit<8>   traffic_class;
    bit<20>  flow_label;
    bit<16>  payload_length;
    bit<8>   next_header;
    bit<8>   hop_limit;
    bit<128> source;
    bit<128> destination;
}

header ipv6_extension_t {
    varbit<16384> bytes;
}

// Ends at the flags, so that a frame cut short after them is still measured.
header tcp_t {
    bit<16> source_port;
    bit<16> destination_port;
    bit<32> sequence;
    bit<32> acknowledgement;
    bit<4>  header_words;
    bit<4>  reserved;
    bit<8>  flags;
}

header tcp_rest_t {
    bit<32> window_and_checksum;
}

header udp_t {
    bit<16> source_port;
    bit<16> destination_port;
    bit<16> length;
    bit<16> checksum;
}

header dns_t {
    bit<16> id;
    bit<1>  is_reply;
    bit<15> flags;
}

header ntp_t {
    bit<5>   leap_and_version;
    bit<3>   mode;
    bit<184> server_state;
    bit<64>  origin_time;
    bit<64>  receive_time;
    bit<64>  transmit_time;
}

header byte_t {
    bit<8> value;
}

header word_t {
    bit<32> value;
}

struct headers_t {
    ethernet_t                            ethernet;
    vlan_t[MAX_VLAN_TAGS]                 vlans;
    ipv4_t                                ipv4;
    ipv4_options_t                        ipv4_options;
    ipv6_t                                ipv6;
    ipv6_extension_t[MAX_IPV6_EXTENSIONS] ipv6_extensions;
    tcp_t                                 tcp;
    tcp_rest_t                            tcp_rest;
    udp_t                                 udp;
    dns_t                                 dns;
    ntp_t                                 ntp;
    byte_t                                first_byte;
    word_t[DATAGRAM_WORDS]                words;
}

// Offsets count bytes from the start of the frame.
struct layout_t {
    bit<32> ip_offset;
    bit<32> transport_offset;
    bit<13> fragment_offset;
    // The transport checksum, folded with the first bytes of a datagram. Of any other IP packet,
    // its first eight bytes.
    bit<32> content;
    // Set by Intake.
    bit<1>  is_sound_ip;
}

#endif
