// Copies the start of an IP packet without consuming it, so that the parser of another program
// goes on as if nothing had happened.
#ifndef P4PULSE_PEEK_P4
#define P4PULSE_PEEK_P4

// The longest IPv4 header, a UDP header and an NTP message.
#define PEEK_BITS 928

// The compiler refuses a shift to the left by more than 256 bits, but not this product. One less
// than a power of two keeps it from being turned back into a shift.
#define SHIFTED(value, bits) ((value) * (((bit<PEEK_BITS>) 1 << (bits)) - 1) + (value))

struct p4pulse_t {
    // From the IP header to the end of the frame. It stays 0 in a frame that is not IP.
    bit<32>        length;
    // The first whole words of those bytes, at the top.
    bit<PEEK_BITS> bytes;
}

// A lookahead has a fixed length, and one past the end of the frame would fail the whole parser.
#define PEEK_CASE(words) words: peek_##words;
#define PEEK_STATE(words)                                                       \
    state peek_##words {                                                        \
        bit<(32 * words)> seen = frame.lookahead<bit<(32 * words)>>();            \
        peeked.bytes = SHIFTED((bit<PEEK_BITS>) seen, PEEK_BITS - 32 * words);  \
        transition accept;                                                      \
    }
#define FOR_SHORT_PEEKS(each)                                                   \
    each(5) each(6) each(7) each(8) each(9) each(10) each(11) each(12)          \
    each(13) each(14) each(15) each(16) each(17) each(18) each(19) each(20)     \
    each(21) each(22) each(23) each(24) each(25) each(26) each(27) each(28)

// Apply it just before the IPv4 or IPv6 header is extracted, with the bytes left in the frame.
parser P4pulseParser(packet_in frame, in bit<32> bytes_left, out p4pulse_t peeked) {
    state start {
        peeked.length = bytes_left;
        peeked.bytes = 0;
        transition select(bytes_left >> 2) {
            0 .. 4: accept;
            FOR_SHORT_PEEKS(PEEK_CASE)
            default: peek_29;
        }
    }

    FOR_SHORT_PEEKS(PEEK_STATE)
    PEEK_STATE(29)
}

#endif
