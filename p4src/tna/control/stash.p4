// The receiver's four substashes: for each half, the first sampled packets of its interval, and a
// ring of the last.
#ifndef P4PULSE_TNA_STASH_P4
#define P4PULSE_TNA_STASH_P4

#include "comb.p4"

#define ENTRY_BITS (HALF_BITS + 1 + SUBSTASH_BITS)

typedef bit<ENTRY_BITS> stash_entry_t;

control Stash(in crossing_t crossing, in placing_t placing) {
    Register<tagged_t, link_t>(1 << LINK_BITS) cursors;
    Register<sums_t, stash_entry_t>(1 << ENTRY_BITS) entries_kept;
    Hash<stash_entry_t>(HashAlgorithm_t.IDENTITY) find_entry;

    bit<32> place;
    bit<1> is_in_ring;

    RegisterAction<tagged_t, link_t, bit<32>>(cursors) advance = {
        void apply(inout tagged_t cursor, out bit<32> next) {
            if (cursor.sequence == placing.sequence) {
                cursor.count = cursor.count + 1;
            } else {
                cursor.sequence = placing.sequence;
                cursor.count = 0;
            }
            next = cursor.count;
        }
    };

    RegisterAction<sums_t, stash_entry_t, bit<32>>(entries_kept) keep = {
        void apply(inout sums_t entry) {
            entry.digest = crossing.digest;
            entry.time = crossing.time;
        }
    };

    apply {
        if (placing.is_sampled) {
            place = advance.execute(placing.row);
        }
        if (place[31:SUBSTASH_BITS] == 0) {
            is_in_ring = 0;
        } else {
            is_in_ring = 1;
        }
        if (placing.is_sampled) {
            keep.execute(find_entry.get({ placing.row, placing.sequence[0:0], is_in_ring,
                                          place[SUBSTASH_BITS - 1:0] }));
        }
    }
}

#endif
