// What p4pulse's own parser and the one for other programs agree on.
#ifndef P4PULSE_FRAME_P4
#define P4PULSE_FRAME_P4

// The cells of intake.tally.
const bit<32> OUTCOME_MEASURED = 0;
const bit<32> OUTCOME_OTHER_PROTOCOL = 1;
const bit<32> OUTCOME_LATER_FRAGMENT = 2;
const bit<32> OUTCOME_TRUNCATED = 3;
const bit<32> OUTCOME_MALFORMED = 4;
const bit<32> OUTCOME_TOO_MANY_HEADERS = 5;
const bit<32> OUTCOME_SHORT_FRAME = 6;
// Two more cells count faults that only a capture file can have.
const bit<32> OUTCOME_CELLS = 9;

// What tells a packet from another with the same addresses, ports and numbers.
struct marks_t {
    // 0 in IPv6.
    bit<16> ip_id;
    // TCP's window, or a hash of a datagram's first bytes.
    bit<32> content;
    bit<16> checksum;
    // With the transport header.
    bit<16> transport_length;
}

const bit<96> IPV4_MAPPED = 0xffff;

const bit<16> PORT_OF_DNS = 53;
const bit<16> PORT_OF_NTP = 123;
const bit<16> SHORTEST_DNS_DATAGRAM = 20;
const bit<16> SHORTEST_NTP_DATAGRAM = 56;

#endif
