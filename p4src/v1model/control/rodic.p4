// RoDiC: one chunk of each flow's packet count. The sync bits travel as the DSCP xxxx11, from the
// pool for local use, and the last switch puts the flow's own DSCP back.
#ifndef P4PULSE_RODIC_P4
#define P4PULSE_RODIC_P4

#include "../filter.p4"
#include "group_loss.p4"

// A flow's row of `tally`.
const bit<32> FLOW_RECEIVED = 0;
const bit<32> FLOW_OTHER_DSCP = 1;
const bit<32> FLOW_CONFLICTS = 2;
const bit<32> FLOW_CELLS = 3;

const bit<2> MARKED = 3;

control Rodic(in filter_t filter, inout bit<6> dscp) {
    register<count_t>(FLOW_ROWS) chunks;
    register<count_t>(FLOW_ROWS * FLOW_CELLS) tally;
    GroupLoss() group_loss;

    bool is_counted = false;
    bit<32> flow_row = 0;
    bit<6> own_dscp = 0;
    count_t chunk_mask = 0;
    bit<8> bits_in = 0;
    bit<4> furthest = 0;
    bit<8> shift_out = 0;
    bool is_last = false;
    bit<32> group_packets = 0;

    // The first switch has 0 `sync_bits` coming in, and marks only during a `run`. The second has
    // a `group_size`. Only the agent reads `layout`, its hash of the flow's parameters.
    @noWarn("unused")
    action count(bit<32> row, bit<6> plain, count_t mask, bit<8> sync_bits, bit<4> gamma,
                 bit<8> own_bits, bit<1> last, bit<32> group_size, bit<63> run, bit<32> layout) {
        is_counted = sync_bits != 0 || run != 0;
        flow_row = row;
        own_dscp = plain;
        chunk_mask = mask;
        bits_in = sync_bits;
        furthest = gamma;
        shift_out = own_bits;
        is_last = last == 1;
        group_packets = group_size;
    }

    table members {
        key = { FILTER_KEY(filter) }
        actions = { count; @defaultonly NoAction; }
        const default_action = NoAction;
        size = FLOW_ROWS;
    }

    apply {
        members.apply();
        if (is_counted) {
            count_t chunk;
            chunks.read(chunk, flow_row);
            bool is_marked = dscp[1:0] == MARKED;
            if (bits_in == 0) {
                if (dscp == own_dscp) {
                    dscp = (bit<4>) (chunk >> shift_out) ++ MARKED;
                    chunks.write(flow_row, (chunk + 1) & chunk_mask);
                } else {
                    bit<32> reason = FLOW_OTHER_DSCP;
                    if (is_marked) {
                        reason = FLOW_CONFLICTS;
                    }
                    Add.apply(tally, flow_row * FLOW_CELLS + reason, 1);
                }
            } else if (is_marked) {
                bit<4> overshoot =
                    (dscp[5:2] - (bit<4>) chunk) & (bit<4>) ((8w1 << bits_in) - 1);
                bool advances = overshoot <= furthest;
                if (advances) {
                    chunk = (chunk + (count_t) overshoot) & chunk_mask;
                    chunks.write(flow_row, chunk);
                }
                Add.apply(tally, flow_row * FLOW_CELLS + FLOW_RECEIVED, 1);
                if (group_packets != 0) {
                    group_loss.apply(flow_row, bits_in, group_packets, overshoot, advances);
                }
                if (is_last) {
                    dscp = own_dscp;
                } else {
                    dscp = (bit<4>) (chunk >> shift_out) ++ MARKED;
                }
            }
        }
    }
}

#endif
