// A weighted histogram of delays, with their sum and extremes.
//
// The agent loads the bins, so that they mean the same seconds whatever a tick is.
#ifndef P4PULSE_HISTOGRAM_P4
#define P4PULSE_HISTOGRAM_P4

#include "../../shared/size.p4"
#include "../tally.p4"

// Weights are fixed-point numbers.
#define WEIGHT_FRACTION_BITS 16
const count_t UNIT_WEIGHT = 1 << WEIGHT_FRACTION_BITS;

// The least delay is stored inverted, so that both extremes grow from 0.
const bit<32> EXTREME_INVERTED_LEAST = 0;
const bit<32> EXTREME_GREATEST = 1;

control Raise(register<ticks_t> cells, in bit<32> index, in ticks_t value) {
    apply {
        ticks_t old;
        cells.read(old, index);
        if (value > old) {
            cells.write(index, value);
        }
    }
}

count_t weighted(in ticks_t delay, in count_t weight) {
    return (count_t) (((bit<128>) delay * (bit<128>) weight) >> WEIGHT_FRACTION_BITS);
}

control Histogram(in ticks_t delay, in count_t weight, in bit<2> row, out bit<32> cell)
                 (bit<32> rows) {
    register<count_t>(rows * HISTOGRAM_BINS) weights;
    register<count_t>(1) sum;
    register<ticks_t>(2) extremes;

    action select_bin(bit<16> bin) {
        cell = cell + (bit<32>) bin;
    }

    table bins {
        key = { delay: range @name("delay"); }
        actions = { select_bin; @defaultonly NoAction; }
        const default_action = NoAction;
        size = HISTOGRAM_BINS;
    }

    apply {
        cell = (bit<32>) row * HISTOGRAM_BINS;
        bins.apply();
        // The agent reads the weights first, so the extremes cover every sample that it sees.
        Raise.apply(extremes, EXTREME_INVERTED_LEAST, ~delay);
        Raise.apply(extremes, EXTREME_GREATEST, delay);
        Add.apply(sum, 0, weighted(delay, weight));
        Add.apply(weights, cell, weight);
    }
}

#endif
