// One direction of a connection, and its leg, which is the round trip from the switch to the other
// end. One segment at a time is timed by its ACK. A direction that only acknowledges is timed by
// the echo of one TCP timestamp at a time.
#ifndef P4PULSE_LEGS_P4
#define P4PULSE_LEGS_P4

#include "../../shared/packet.p4"

struct direction_t {
    bit<32> owner;
    bit<32> high;
    bit<32> acked;
    bit<32> timed_start;
    bit<32> timed_end;
    // Where the later stretch begins; see sequence.p4.
    bit<32> boundary;
    bit<32> before_jump;
    bit<32> timestamp;
    // Whether it has sent more than a SYN, and whether `acked` is known.
    bit<1>  established;
    bit<1>  has_ack;
    bit<1>  timing;
    bit<1>  timing_syn;
    // Another segment came right behind the timed one, so no timer holds its ACK.
    bit<1>  followed;
    // `latest` is yet to be reported; after a handshake, together with the other leg.
    bit<1>  fresh;
    bit<1>  awaits_peer;
    // Its latest new segment lay far ahead.
    bit<1>  has_jumped;
    bit<1>  earlier_has_hole;
    bit<1>  later_has_hole;
    // Its latest segment was full-size and had more data behind it.
    bit<1>  was_full_size;
    bit<2>  echo_step;
    // The evidence that `candidate` is the leg now.
    bit<4>  score;
    // For each stretch, the code of FairSample, SKIPPED, or 0 before its lot is drawn.
    bit<6>  earlier_code;
    bit<6>  later_code;
    ticks_t timed_at;
    ticks_t timestamp_at;
    ticks_t seen;
    // 0 until the leg is known.
    ticks_t usual;
    ticks_t latest;
    ticks_t candidate;
}

const bit<4> SURE_SCORE = 12;
const bit<32> SHORTEST_FULL_SIZE = 1000;

// Only the first packet with a timestamp can be timed, so the switch waits for a new value.
const bit<2> AWAITS_NEW_TIMESTAMP = 1;
const bit<2> AWAITS_ECHO = 2;
// Two NOPs and the start of the timestamp option, as RFC 7323 suggests and all common hosts send.
const bit<32> TIMESTAMPS_FIRST = 0x0101080a;

bool has_timestamps(in details_t details) {
    return details.option_words >= 3 && details.options[319:288] == TIMESTAMPS_FIRST;
}

// Whether an excess is what a delayed ACK adds: 40, 100 or 200 ms.
bool is_timer(in ticks_t excess, in ticks_t margin, in ticks_t ms) {
    return (excess + margin >= 37 * ms && excess <= 50 * ms + margin)
        || (excess + margin >= 95 * ms && excess <= 110 * ms + margin)
        || (excess + margin >= 190 * ms && excess <= 235 * ms + margin);
}

// Any sample is the leg plus a wait. So a high one counts only when several in a row agree.
control JudgeLeg(in ticks_t sample, in bool is_prompt, in bool rides, in ticks_t ms,
                 inout direction_t side) {
    apply {
        ticks_t slack = (side.usual >> 2) + ms;
        if (rides) {
            slack = side.usual >> 4;
        } else if (is_prompt) {
            slack = (side.usual >> 1) + 10 * ms;
        } else if (slack > 25 * ms) {
            slack = 25 * ms;
        }
        if (side.usual != 0 && sample <= side.usual + slack) {
            if (sample < side.usual) {
                side.usual = sample;
            } else {
                side.usual = side.usual + ((sample - side.usual) >> 3);
            }
            side.latest = sample;
            side.fresh = 1;
            side.score = 0;
        } else if (!rides) {
            bool is_doubtful = side.usual != 0 && !is_prompt;
            ticks_t margin = (side.candidate >> 2) + ms;
            if (side.score == 0 || (is_doubtful && (sample > side.candidate + margin
                                                    || sample + margin < side.candidate))) {
                side.score = 0;
                side.candidate = sample;
            } else if (sample < side.candidate) {
                side.candidate = sample;
            }
            bit<4> gain = is_doubtful ? 4w3 : 4w4;
            if (side.usual != 0 && is_timer(side.candidate - side.usual, side.usual >> 3, ms)) {
                gain = is_prompt ? 4w2 : 4w0;
            }
            side.score = side.score + gain;
            if (side.score >= SURE_SCORE) {
                side.usual = side.candidate;
                side.latest = side.candidate;
                side.fresh = 1;
                side.score = 0;
            }
        }
    }
}

// Takes a segment with new data that `side` sends.
control StartTimer(in packet_t packet, in flow_t flow, in ticks_t ms, in bit<1> coin,
                   inout direction_t side) {
    apply {
        // The timer may move on, or it would always miss the ACK of every second segment.
        bool is_next = side.timing == 1 && side.timing_syn == 0
            && side.timed_end == packet.sequence;
        if (side.timing == 0 || (is_next && coin == 1)) {
            side.timing = 1;
            side.timing_syn = packet.flags[1:1];
            side.followed = 0;
            side.timed_start = packet.sequence;
            side.timed_end = flow.segment_end;
            side.timed_at = packet.time;
        } else if (is_next && packet.time - side.timed_at <= 2 * ms) {
            side.followed = 1;
        }
    }
}

// Takes any packet that `side` sends.
control NoteTimestamp(in packet_t packet, in details_t details, in ticks_t ms,
                      inout direction_t side) {
    apply {
        if (has_timestamps(details)
                && (side.echo_step != AWAITS_ECHO || packet.time - side.timestamp_at > 10000 * ms)) {
            bool is_new = side.echo_step == AWAITS_NEW_TIMESTAMP
                && side.timestamp != details.options[287:256];
            side.echo_step = is_new && packet.payload_length == 0 ? AWAITS_ECHO
                                                                  : AWAITS_NEW_TIMESTAMP;
            side.timestamp = details.options[287:256];
            side.timestamp_at = packet.time;
        }
    }
}

// Takes an ACK for what `side` has sent. An echo includes any wait of its sender for data to send,
// so it counts only if that sender `is_busy`.
control TimeLeg(in packet_t packet, in details_t details, in bool is_busy, in ticks_t ms,
                inout direction_t side) {
    apply {
        ticks_t sample = 0;
        bool is_prompt = true;
        bool rides = false;
        bit<32> echo = details.options[255:224];
        if (side.echo_step == AWAITS_ECHO && has_timestamps(details)
                && !after(side.timestamp, echo)) {
            side.echo_step = 0;
            if (echo == side.timestamp && is_busy && packet.payload_length >= SHORTEST_FULL_SIZE) {
                sample = packet.time - side.timestamp_at;
            }
        }
        if (side.timing == 1 && !after(side.timed_end, packet.acknowledgement)) {
            side.timing = 0;
            // Never 0, which stands for unknown.
            ticks_t delay = packet.time - side.timed_at;
            if (delay == 0) {
                delay = 1;
            }
            if (packet.acknowledgement == side.timed_end && delay <= 120000 * ms) {
                if (side.timing_syn == 1) {
                    side.usual = delay;
                    side.latest = delay;
                    side.fresh = 1;
                    side.awaits_peer = packet.flags[1:1];
                } else {
                    sample = delay;
                    is_prompt = side.followed == 1
                        || (side.has_ack == 1 && after(side.timed_start, side.acked));
                    rides = packet.payload_length != 0 || packet.flags & TCP_FIN != 0;
                }
            }
        }
        if (sample != 0 && sample <= 120000 * ms) {
            JudgeLeg.apply(sample, is_prompt, rides, ms, side);
        }
        if (side.has_ack == 0 || after(packet.acknowledgement, side.acked)
                || after(side.acked, side.high)) {
            side.acked = packet.acknowledgement;
        }
        side.has_ack = 1;
    }
}

#endif
