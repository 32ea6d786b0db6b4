// Loss per packet group, at a flow's second switch. Each group type has a cell that counts the
// packets of its latest group. The first packet of a later group of that type closes it, along with
// any in between, which were lost whole.
#ifndef P4PULSE_GROUP_LOSS_P4
#define P4PULSE_GROUP_LOSS_P4

#include "../../shared/size.p4"
#include "../tally.p4"

// A flow's row of `tally`.
const bit<32> GROUPS_NEWEST = 0;
const bit<32> GROUPS_CLOSED = 1;
const bit<32> GROUPS_LOSSY = 2;
// Signed: a packet that was taken for another group's is a surplus there, and cancels out.
const bit<32> GROUPS_LOST_PACKETS = 3;
// The group's number in 46 bits, and its loss in 17.
const bit<32> GROUPS_LAST_LOSS = 4;
const bit<32> GROUPS_CELLS = 5;

control GroupLoss(in bit<32> row, in bit<8> sync_bits, in bit<32> size, in bit<4> overshoot,
                  in bool advances) {
    // The round, which is the group's number without its type, in 31 bits, and the count in 32.
    register<count_t>(FLOW_ROWS * GROUP_TYPES) open;
    register<count_t>(FLOW_ROWS * GROUPS_CELLS) tally;

    apply {
        bit<32> row_start = row * GROUPS_CELLS;
        count_t types = 63w1 << sync_bits;
        count_t group;
        tally.read(group, row_start + GROUPS_NEWEST);
        group = group + (count_t) overshoot;
        if (advances) {
            tally.write(row_start + GROUPS_NEWEST, group);
        } else {
            group = group - types;
        }
        // No group comes before the first.
        if (group[62:62] == 0) {
            bit<32> cell = row * GROUP_TYPES + (bit<32>) (group & (types - 1));
            bit<31> round = (bit<31>) (group >> sync_bits);
            count_t latest;
            open.read(latest, cell);
            count_t closed = (count_t) (round - latest[62:32]);
            if (closed != 0) {
                bit<32> received = latest[31:0];
                count_t lossy = closed - (count_t) (bit<1>) (received >= size);
                Add.apply(tally, row_start + GROUPS_CLOSED, closed);
                Add.apply(tally, row_start + GROUPS_LOSSY, lossy);
                Add.apply(tally, row_start + GROUPS_LOST_PACKETS,
                          closed * (count_t) size - (count_t) received);
                if (lossy != 0) {
                    if (closed > 1) {
                        received = 0;
                    }
                    tally.write(row_start + GROUPS_LAST_LOSS,
                                (bit<46>) (group - types) ++ (bit<17>) (size - received));
                }
                latest = round ++ 32w0;
            }
            open.write(cell, latest + 1);
        }
    }
}

#endif
