// What the measurements need to know of a packet.
#ifndef P4PULSE_PACKET_P4
#define P4PULSE_PACKET_P4

// 63 bits, because bmv2's Thrift interface cannot return more.
typedef bit<63> ticks_t;
typedef bit<63> count_t;

const bit<8> TCP_FIN = 0x01;
const bit<8> TCP_SYN = 0x02;
const bit<8> TCP_RST = 0x04;
const bit<8> TCP_PSH = 0x08;
const bit<8> TCP_ACK = 0x10;

// A DATAGRAM is any other UDP packet with data. It may be QUIC.
enum bit<3> kind_t {
    OTHER = 0, TCP = 1, DNS_QUERY = 2, DNS_REPLY = 3, NTP_QUERY = 4, NTP_REPLY = 5, DATAGRAM = 6
}

struct packet_t {
    kind_t   kind;
    ticks_t  time;
    // IPv4 addresses are mapped into ::ffff:0:0/96.
    bit<128> source;
    bit<128> destination;
    bit<16>  source_port;
    bit<16>  destination_port;
    bit<32>  ip_length;
    bit<32>  payload_length;
    bit<32>  sequence;
    bit<32>  acknowledgement;
    bit<8>   flags;
    // What a DNS or NTP reply echoes from its query; of a DATAGRAM, its first five bytes.
    bit<64>  token;
}

// Filled in by the Flow control.
struct flow_t {
    bool    from_local;
    bit<64> forward;
    bit<64> reverse;
    // The acknowledgement number that answers this segment.
    bit<32> segment_end;
    // A segment's data_id equals the ack_id of the packet that acknowledges it.
    bit<64> data_id;
    bit<64> ack_id;
}

// Filled in by the Guard control.
struct verdict_t {
    bool new_data;
    // The guard had no earlier state that fits the segment, so new_data is an assumption.
    bool unverified;
    bool new_ack;
    // Of a SYN-ACK: what it would acknowledge had the SYN carried no data.
    bit<32> syn_end;
    // A bare ACK that was refused with data in flight. If the flow `recovers` from a loss, a
    // segment has arrived untimed. Some hosts repeat ACKs for no such reason.
    bool hidden_ack;
    bool recovers;
    // The flow has sent more than any first window, and no ACK has passed here.
    bool unheard;
    // A segment that is not timed, because another flow holds its slot.
    bool unguarded;
    // Of an ACK: since when its flow has had its slot. An older record may hide a retransmission.
    ticks_t guarded_since;
}

// What not every parser can tell of a packet. Each field may be 0.
struct extras_t {
    // Keeps equal addresses in two VLANs or VNIs apart.
    bit<64> realm;
    // What an NTP reply echoes in interleaved mode.
    bit<64> other_token;
}

// What the findings need beyond packet_t. With all fields 0, no connection is followed.
struct details_t {
    bit<1>   has_window;
    bit<16>  window;
    bit<16>  ip_id;
    bit<4>   header_words;
    // The words of TCP options that the frame has, and those words at the top.
    bit<4>   option_words;
    bit<320> options;
    bit<4>   dns_code;
}

const bit<2> SLOW_SAMPLE_DIGEST = 1;
const bit<2> REORDER_DIGEST = 2;

// The digest that a pass has sent so far. `which` is 0 if there is none.
struct digest_t {
    bit<2>   which;
    bit<128> member_0;
    bit<128> member_1;
    bit<128> member_2;
    bit<128> member_3;
    bit<128> member_4;
    bit<128> member_5;
}

// A delay that this packet ended, if `taken`.
struct sample_t {
    bool    taken;
    ticks_t delay;
    count_t weight;
    bit<32> bin;
}

// Sequence numbers wrap, so they compare by their difference.
bool after(in bit<32> later, in bit<32> earlier) {
    return later - earlier - 1 < 0x7fffffff;
}

// A segment further than this from the flow's data is a stray one, or of a new connection.
const bit<32> LONGEST_JUMP = 1 << 26;

bool is_jump(in bit<32> start, in bit<32> highest_end) {
    return start - highest_end + LONGEST_JUMP >= 2 * LONGEST_JUMP;
}

#endif
