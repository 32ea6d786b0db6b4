// A count-min sketch of the compared packets of each prefix, in four rows.
#ifndef P4PULSE_SKETCH_P4
#define P4PULSE_SKETCH_P4

#include "../../shared/size.p4"
#include "../hash.p4"
#include "../tally.p4"

// The reordering control uses the hashes before these.
#define SKETCH_CELL(row) row * row_width + scale(draw(prefix_id, 10 + row), row_width)

control Sketch(in bit<64> prefix_id) {
    register<count_t>(4 * SKETCH_WIDTH) counts;

    bit<32> row_width = 0;

    action configure(bit<32> width) {
        row_width = width;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        settings.apply();
        if (row_width != 0) {
            Add.apply(counts, SKETCH_CELL(0), 1);
            Add.apply(counts, SKETCH_CELL(1), 1);
            Add.apply(counts, SKETCH_CELL(2), 1);
            Add.apply(counts, SKETCH_CELL(3), 1);
        }
    }
}

#endif
