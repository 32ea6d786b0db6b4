// The receiver's four substashes: for each half, the first sampled packets of its interval, and a
// ring of the last.
#ifndef P4PULSE_STASH_P4
#define P4PULSE_STASH_P4

#include "comb.p4"

control Stash(in crossing_t crossing, in placing_t placing) {
    // The sequence number in 31 bits, and the next place in 32.
    register<count_t>(LINK_ROWS * MAX_BANKS) cursors;
    register<count_t>(LINK_STASH) digests;
    register<ticks_t>(LINK_STASH) times;

    bit<32> half_size = 0;
    bit<32> bank_start = 0;
    bit<32> substash_size = 0;

    action keep(bit<32> half, bit<32> first, bit<32> substash) {
        half_size = half;
        bank_start = first;
        substash_size = substash;
    }

    table banks {
        key = { placing.bank: exact @name("bank"); }
        actions = { keep; @defaultonly NoAction; }
        const default_action = NoAction;
        size = MAX_BANKS;
    }

    apply {
        if (placing.is_sampled) {
            banks.apply();
        }
        if (substash_size != 0) {
            count_t cursor;
            cursors.read(cursor, placing.row * MAX_BANKS + placing.bank);
            bit<32> place = cursor[31:0];
            if (cursor[62:32] != placing.sequence) {
                place = 0;
            } else if (place == 2 * substash_size) {
                place = substash_size;
            }
            cursors.write(placing.row * MAX_BANKS + placing.bank, placing.sequence ++ (place + 1));
            bit<32> cell = (2 * placing.row + ((bit<32>) placing.sequence & 1)) * half_size
                + bank_start + place;
            digests.write(cell, crossing.digest);
            times.write(cell, crossing.time);
        }
    }
}

#endif
