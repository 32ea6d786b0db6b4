// Finds the segments that do not start where their direction had ended. The agent matches holes
// with the segments that fill them, so it needs either all such segments near each other, or none.
// So a direction's sequence numbers are cut into stretches of about a round trip, and one lot
// decides for a whole stretch. Only two stretches can have unacknowledged data.
#ifndef P4PULSE_SEQUENCE_P4
#define P4PULSE_SEQUENCE_P4

#include "guard.p4"
#include "legs.p4"

// The switch has seen this segment before. The first copy may have been lost on its way on.
const bit<2> REPEAT = 1;
// The same, but it was acknowledged or has no data, so it shows no loss.
const bit<2> IDLE_REPEAT = 2;
// It leaves a hole, or lies in a stretch that has had one.
const bit<2> NEAR_HOLE = 3;

// Begins a new stretch after the data that has been sent so far.
control NextStretch(inout direction_t side) {
    apply {
        side.boundary = side.high;
        side.earlier_code = side.later_code;
        side.earlier_has_hole = side.later_has_hole;
        side.later_code = 0;
        side.later_has_hole = 0;
    }
}

// Takes a segment that `side` sends. `high` is the highest end that it had sent before.
control Sent(in packet_t packet, in flow_t flow, in ticks_t ms, in bit<1> coin,
             inout direction_t side, out bit<2> trouble, out bit<32> high) {
    apply {
        trouble = 0;
        if (side.has_jumped == 1 && packet.sequence == side.before_jump) {
            // The flow goes on where it was, so the one segment far ahead was a stray.
            side.high = packet.sequence;
            NextStretch.apply(side);
        }
        high = side.high;
        if (after(side.high, packet.sequence)) {
            bit<1> has_hole = after(side.boundary, packet.sequence)
                ? side.earlier_has_hole : side.later_has_hole;
            side.timing = 0;
            trouble = IDLE_REPEAT;
            if (packet.flags & TCP_SYN == 0
                    && (side.has_ack == 0 || after(flow.segment_end, side.acked))) {
                if (has_hole == 1) {
                    trouble = NEAR_HOLE;
                } else if (packet.payload_length > 1) {
                    trouble = REPEAT;
                }
            }
        } else {
            if (packet.sequence != side.high) {
                trouble = NEAR_HOLE;
                side.later_has_hole = 1;
            }
            side.has_jumped = (bit<1>) (packet.sequence - side.high > LARGEST_UNSCALED_WINDOW);
            side.before_jump = side.high;
            StartTimer.apply(packet, flow, ms, coin, side);
        }
        if (after(flow.segment_end, side.high)) {
            side.high = flow.segment_end;
        }
    }
}

#endif
