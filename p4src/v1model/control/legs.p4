// One direction of a connection: what it sent again, and its leg, which is the round trip from the
// switch to the end that acknowledges. One segment at a time is timed.
#ifndef P4PULSE_LEGS_P4
#define P4PULSE_LEGS_P4

#include "../../shared/packet.p4"

struct direction_t {
    bit<32> owner;
    bit<32> high;
    bit<32> acked;
    bit<32> timed_start;
    bit<32> timed_end;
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
    // The evidence that `candidate` is the leg now.
    bit<4>  score;
    ticks_t timed_at;
    ticks_t seen;
    // 0 until the leg is known.
    ticks_t usual;
    ticks_t latest;
    ticks_t candidate;
}

const bit<4> SURE_SCORE = 12;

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

// Takes an ACK for what `side` has sent.
control TimeLeg(in packet_t packet, in ticks_t ms, inout direction_t side) {
    apply {
        if (side.timing == 1 && !after(side.timed_end, packet.acknowledgement)) {
            side.timing = 0;
            // Never 0, which stands for unknown.
            ticks_t sample = packet.time - side.timed_at;
            if (sample == 0) {
                sample = 1;
            }
            if (packet.acknowledgement == side.timed_end && sample <= 120000 * ms) {
                if (side.timing_syn == 1) {
                    side.usual = sample;
                    side.latest = sample;
                    side.fresh = 1;
                    side.awaits_peer = packet.flags[1:1];
                } else {
                    JudgeLeg.apply(
                        sample,
                        side.followed == 1
                            || (side.has_ack == 1 && after(side.timed_start, side.acked)),
                        packet.payload_length != 0 || packet.flags & TCP_FIN != 0, ms, side);
                }
            }
        }
        if (side.has_ack == 0 || after(packet.acknowledgement, side.acked)
                || after(side.acked, side.high)) {
            side.acked = packet.acknowledgement;
        }
        side.has_ack = 1;
    }
}

#endif
