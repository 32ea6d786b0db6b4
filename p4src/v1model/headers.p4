#ifndef P4PULSE_HEADERS_P4
#define P4PULSE_HEADERS_P4

#include "../shared/size.p4"

header ethernet_t {
    bit<48> destination;
    bit<48> source;
    bit<16> ether_type;
}

// A VLAN tag, or a vendor's tag, up to the end of the next EtherType.
header tag_t {
    varbit<112> bytes;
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
    tag_t[MAX_VLAN_TAGS]                  tags;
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

// The cells of tunnels.tally: the encapsulations that were opened, and why others were not.
const bit<8> MPLS = 0;
const bit<8> PPPOE = 1;
const bit<8> LLC_SNAP = 2;
const bit<8> IP_IN_IP = 3;
const bit<8> GRE = 4;
const bit<8> ERSPAN = 5;
const bit<8> VXLAN = 6;
const bit<8> GENEVE = 7;
const bit<8> GTP_U = 8;
const bit<8> TZSP = 9;
const bit<8> TOO_DEEP = 10;
const bit<8> CUT_OFF = 11;
const bit<8> TURNED_OFF = 12;
const bit<8> OTHER_PORT = 13;
const bit<8> ENCRYPTED = 14;
const bit<8> UNSUPPORTED = 15;
const bit<8> NOTHING = 0xff;
const bit<32> TUNNEL_CELLS = 16;

// Several tags or VNIs make one number.
const bit<32> KEY_FOLD = 0x01000193;

// A plain frame takes only the first pass. One in a tunnel takes another for each layer, and a last
// one to be forwarded.
const bit<2> FIRST_PASS = 0;
const bit<2> INNER_PASS = 1;
const bit<2> LAST_PASS = 2;
#define BETWEEN_PASSES 1

error { BadIpHeader, TooManyHeaders }

// Offsets count bytes from the start of the frame.
struct layout_t {
    @field_list(BETWEEN_PASSES) bit<2>  pass;
    @field_list(BETWEEN_PASSES) bit<63> time;
    @field_list(BETWEEN_PASSES) bit<9>  port;
    // What an inner pass opens, and where.
    @field_list(BETWEEN_PASSES) bit<8>  encapsulation;
    @field_list(BETWEEN_PASSES) bit<32> inner_offset;
    // A bit for each encapsulation so far.
    @field_list(BETWEEN_PASSES) bit<16> opened;
    @field_list(BETWEEN_PASSES) bit<3>  layers;
    @field_list(BETWEEN_PASSES) bit<2>  tunnels;
    @field_list(BETWEEN_PASSES) bit<32> vlans;
    @field_list(BETWEEN_PASSES) bit<32> vnis;
    // The outer packet is a first fragment, or says that a mirror cut the inner one.
    @field_list(BETWEEN_PASSES) bit<1>  may_be_short;

    bit<32> frame_length;
    bit<16> ether_type;
    bit<8>  protocol;
    // The first bytes after the last known header, if the frame has them.
    bit<64> start;
    bit<1>  more_fragments;
    // UDP, but not on the ports of DNS and NTP.
    bit<1>  is_datagram;
    bit<32> ip_offset;
    bit<32> transport_offset;
    bit<13> fragment_offset;
    // The transport checksum, folded with the first bytes of a datagram. Of any other IP packet,
    // its first eight bytes.
    bit<32> content;
    // Of a datagram, the same without the checksum.
    bit<32> body;
    // The first eight bytes of a datagram that has as many.
    bit<64> datagram_start;
    // See details_t.
    bit<4>  option_words;
    bit<320> options;
    // Set by Intake.
    bit<1>  is_sound_ip;
    bit<1>  opens;
    bit<64> realm;
}

#endif
