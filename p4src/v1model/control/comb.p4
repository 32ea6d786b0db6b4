// One end of FineComb's links: buckets of time sum, count and digest, in two halves. A sync packet
// opens the other half. A bucket carries its interval's sequence number, so nobody clears it.
#ifndef P4PULSE_COMB_P4
#define P4PULSE_COMB_P4

#include "../../shared/size.p4"
#include "../filter.p4"
#include "../hash.p4"
#include "../tally.p4"

// A link's row of `state`. The last two have a cell for each half.
const bit<32> LINK_SEQUENCE = 0;
const bit<32> LINK_PACKETS = 1;
const bit<32> LINK_REPEATED_SYNCS = 2;
const bit<32> LINK_LATE_SYNCS = 3;
const bit<32> LINK_LABEL = 4;
const bit<32> LINK_PACKETS_BEFORE = 6;
const bit<32> LINK_CELLS = 8;

struct crossing_t {
    filter_t filter;
    ticks_t  time;
    // Chooses the bank, if any.
    bit<32>  lot;
    // Its top 31 bits choose the bucket.
    count_t  digest;
    bool     is_sync;
    bit<32>  link;
    // The sender's generation in 31 bits, and the interval's number in 32.
    count_t  label;
}

struct placing_t {
    bool    is_known_sync;
    bit<9>  sync_port;
    bool    is_sampled;
    bit<32> row;
    bit<31> sequence;
    bit<32> bank;
}

control Comb(in crossing_t crossing, out placing_t placing) {
    register<count_t>(LINK_ROWS * LINK_CELLS) state;
    // The sequence number in 31 bits, and the count in 32.
    register<count_t>(LINK_BUCKETS) counts;
    register<count_t>(LINK_BUCKETS) digests;
    register<ticks_t>(LINK_BUCKETS) times;

    bit<32> half_size = 0;
    bool is_member = false;
    bit<32> bank_start = 0;
    bit<32> bank_size = 0;
    count_t sequence = 0;

    // Only the agent reads `layout`, its hash of the rules, and `generation`.
    @noWarn("unused")
    action configure(bit<32> buckets, bit<32> layout, bit<31> generation) {
        half_size = buckets;
    }

    action join(bit<32> row) {
        is_member = true;
        placing.row = row;
    }

    // A receiver has no use for `port`, nor a sender for `bank`.
    @noWarn("unused")
    action synchronize(bit<32> row, bit<9> port) {
        placing.is_known_sync = true;
        placing.row = row;
        placing.sync_port = port;
    }

    @noWarn("unused")
    action sample(bit<32> bank, bit<32> first, bit<32> buckets) {
        placing.is_sampled = true;
        placing.bank = bank;
        bank_start = first;
        bank_size = buckets;
    }

    // One action, so that no read of the register falls between its writes.
    @hidden action open_interval() {
        count_t packets;
        bit<32> row_start = placing.row * LINK_CELLS;
        bit<32> half = (bit<32>) (sequence + 1) & 1;
        state.read(packets, row_start + LINK_PACKETS);
        state.write(row_start + LINK_LABEL + half, crossing.label);
        state.write(row_start + LINK_PACKETS_BEFORE + half, packets);
        state.write(row_start + LINK_SEQUENCE, sequence + 1);
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    table members {
        key = { FILTER_KEY(crossing.filter) }
        actions = { join; @defaultonly NoAction; }
        const default_action = NoAction;
        size = LINK_ROWS;
    }

    table syncs {
        key = { crossing.link: exact @name("link"); }
        actions = { synchronize; @defaultonly NoAction; }
        const default_action = NoAction;
        size = LINK_ROWS;
    }

    table banks {
        key = { crossing.lot: range @name("draw"); }
        actions = { sample; @defaultonly NoAction; }
        const default_action = NoAction;
        size = MAX_BANKS;
    }

    apply {
        placing = { false, 0, false, 0, 0, 0 };
        settings.apply();
        if (half_size != 0) {
            if (crossing.is_sync) {
                syncs.apply();
            } else {
                members.apply();
            }
        }
        if (is_member || placing.is_known_sync) {
            bit<32> row_start = placing.row * LINK_CELLS;
            state.read(sequence, row_start + LINK_SEQUENCE);
            placing.sequence = (bit<31>) sequence;
            bit<32> half = (bit<32>) sequence & 1;
            if (is_member) {
                Add.apply(state, row_start + LINK_PACKETS, 1);
                banks.apply();
            } else {
                count_t label;
                state.read(label, row_start + LINK_LABEL + half);
                if (label[62:32] != crossing.label[62:32]
                        || after(crossing.label[31:0], label[31:0])) {
                    open_interval();
                } else {
                    bit<32> fault = LINK_LATE_SYNCS;
                    if (label == crossing.label) {
                        fault = LINK_REPEATED_SYNCS;
                    }
                    Add.apply(state, row_start + fault, 1);
                }
            }
            if (placing.is_sampled) {
                bit<32> bucket = (2 * placing.row + half) * half_size + bank_start
                    + scale(crossing.digest[62:32] ++ 1w0, bank_size);
                count_t count;
                count_t digest_sum = 0;
                ticks_t time_sum = 0;
                counts.read(count, bucket);
                if (count[62:32] == placing.sequence) {
                    digests.read(digest_sum, bucket);
                    times.read(time_sum, bucket);
                } else {
                    count = placing.sequence ++ 32w0;
                }
                counts.write(bucket, count + 1);
                digests.write(bucket, digest_sum + crossing.digest);
                times.write(bucket, time_sum + crossing.time);
            }
        }
    }
}

#endif
