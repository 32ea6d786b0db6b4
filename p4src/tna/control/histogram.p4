// A weighted histogram of delays, with their extremes. Ranges are too narrow for a delay, so the
// agent loads each bin as prefixes.
#ifndef P4PULSE_TNA_HISTOGRAM_P4
#define P4PULSE_TNA_HISTOGRAM_P4

#include "../packet.p4"
#include "../size.p4"
#include "../wide.p4"

// Weights are fixed-point numbers.
const bit<32> UNIT_WEIGHT = 1 << 8;

// The least delay is stored inverted, so that both extremes grow from 0.
struct extremes_t {
    ticks_t inverted_least;
    ticks_t greatest;
}

// A record of a segment or a request. Its answer turns the time into the delay, and frees it.
struct record_t {
    bit<32> fingerprint;
    ticks_t time;
}

#define TAKE_RECORD(name, records, slot_t, own, now)                \
    RegisterAction<record_t, slot_t, ticks_t>(records) name = {     \
        void apply(inout record_t record, out ticks_t found) {      \
            found = 0;                                              \
            if (record.fingerprint == own) {                        \
                record.fingerprint = 0;                             \
                record.time = now - record.time;                    \
                found = record.time;                                \
            }                                                       \
        }                                                           \
    }

#define STRETCH(name, extremes, index_t, inverted, delay)                       \
    RegisterAction<extremes_t, index_t, bit<32>>(extremes) name = {             \
        void apply(inout extremes_t extreme) {                                  \
            extreme.inverted_least = max(extreme.inverted_least, inverted);     \
            extreme.greatest = max(extreme.greatest, delay);                    \
        }                                                                       \
    }

control Histogram(in ticks_t delay, in bit<32> weight, in bool is_plausible, out bit<9> cell) {
    Register<wide_t, bit<9>>(HISTOGRAM_BINS) weights;
    Register<extremes_t, bit<1>>(1) extremes;

    ticks_t inverted;

    WIDE_ADD(add, weights, bit<9>, weight);
    STRETCH(stretch, extremes, bit<1>, inverted, delay);

    action select_bin(bit<9> bin) {
        cell = bin;
        inverted = ~delay;
    }

    table bins {
        key = { delay: lpm @name("delay"); }
        actions = { select_bin; }
        const default_action = select_bin(0);
        size = BIN_RULES;
    }

    apply {
        bins.apply();
        if (is_plausible) {
            stretch.execute(0);
            add.execute(cell);
        }
    }
}

#endif
