// Up to four fridges for one type of request and response.
//
// A request enters at most one fridge, chosen by its hash, and evicts what is in its slot. A
// response that finds its request is weighted by the inverse of the chance of that, which depends
// on the number of requests, admitted or not, in between.
#ifndef P4PULSE_FRIDGE_P4
#define P4PULSE_FRIDGE_P4

#include "../hash.p4"
#include "histogram.p4"

const bit<32> FRIDGE_REQUESTS = 0;
const bit<32> FRIDGE_EVICTED = 1;
const bit<32> FRIDGE_SAMPLES = 2;
const bit<32> FRIDGE_CAPPED = 3;
const bit<32> FRIDGE_IMPLAUSIBLE = 4;
const bit<32> FRIDGE_CELLS = 5;

// Fridge k admits the 32-bit draws from the limit of fridge k - 1 up to its own.
struct fridge_layout_t {
    bit<33> limit_0;
    bit<33> limit_1;
    bit<33> limit_2;
    bit<33> limit_3;
    bit<32> slots_0;
    bit<32> slots_1;
    bit<32> slots_2;
    bit<32> slots_3;
}

struct fridge_place_t {
    bool    admitted;
    bit<2>  fridge;
    bit<32> slot;
}

control Place(in fridge_layout_t layout, in bit<64> id, out fridge_place_t place) {
    apply {
        bit<33> lot = (bit<33>) draw(id, 0);
        bit<32> base = 0;
        bit<32> slots = layout.slots_0;
        place.fridge = 0;
        if (lot >= layout.limit_0) {
            base = base + slots;
            slots = layout.slots_1;
            place.fridge = 1;
        }
        if (lot >= layout.limit_1) {
            base = base + slots;
            slots = layout.slots_2;
            place.fridge = 2;
        }
        if (lot >= layout.limit_2) {
            base = base + slots;
            slots = layout.slots_3;
            place.fridge = 3;
        }
        place.admitted = lot < layout.limit_3;
        place.slot = base + scale(draw(id, 1), slots);
    }
}

// With a patience, a repeated request keeps the time of the first, if that is no older.
control Enter(register<bit<32>> fingerprints, register<bit<32>> stamps, register<ticks_t> times,
              register<count_t> tally, in fridge_layout_t layout, in bit<64> id, in ticks_t now,
              in ticks_t patience, out fridge_place_t place, out bool is_repeat) {
    apply {
        count_t requests;
        tally.read(requests, FRIDGE_REQUESTS);
        tally.write(FRIDGE_REQUESTS, requests + 1);
        Place.apply(layout, id, place);
        is_repeat = false;
        if (place.admitted) {
            bit<32> found;
            ticks_t asked;
            fingerprints.read(found, place.slot);
            times.read(asked, place.slot);
            if (found != 0 && found != fingerprint(id)) {
                Add.apply(tally, FRIDGE_EVICTED, 1);
            }
            is_repeat = found == fingerprint(id) && now - asked < patience;
            if (!is_repeat) {
                fingerprints.write(place.slot, fingerprint(id));
                stamps.write(place.slot, (bit<32>) requests + 1);
                times.write(place.slot, now);
            }
        }
    }
}

// A request may have a second id, other than 0, under which it enters once more. A response gives
// no sample if its request came before `earliest`.
control Fridges(in ticks_t now, in bool is_request, in bit<64> request_id, in bit<64> second_id,
                in bool is_response, in bit<64> response_id, in ticks_t earliest,
                out sample_t sample, out fridge_place_t place)(bool keeps_first, bool has_second_ids) {
    register<bit<32>>(FRIDGE_SLOTS) fingerprints;
    register<bit<32>>(FRIDGE_SLOTS) stamps;
    register<ticks_t>(FRIDGE_SLOTS) times;
    register<count_t>(MAX_FRIDGES * HISTOGRAM_BINS) squares;
    register<count_t>(FRIDGE_CELLS) tally;
    // Of the requests in the tally: those that found themselves waiting, and second ids.
    register<count_t>(2) repeats;
    Histogram(MAX_FRIDGES) histogram;

    fridge_layout_t layout = { 0, 0, 0, 0, 0, 0, 0, 0 };
    ticks_t longest_delay = 0;
    bit<1>  is_pooled = 0;

    bit<2>  row = 0;
    bit<32> survived = 0;
    count_t sample_weight = 0;
    count_t sample_square = 0;
    bit<1>  is_capped = 0;

    action configure(bit<33> limit_0, bit<33> limit_1, bit<33> limit_2, bit<33> limit_3,
                     bit<32> slots_0, bit<32> slots_1, bit<32> slots_2, bit<32> slots_3,
                     ticks_t longest, bit<1> pooled) {
        layout = { limit_0, limit_1, limit_2, limit_3, slots_0, slots_1, slots_2, slots_3 };
        longest_delay = longest;
        is_pooled = pooled;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    action weigh(count_t weight, count_t square, bit<1> capped) {
        sample_weight = weight;
        sample_square = square;
        is_capped = capped;
    }

    table correction {
        key = {
            row: exact @name("row");
            survived: lpm @name("survived");
        }
        actions = { weigh; @defaultonly NoAction; }
        const default_action = NoAction;
        size = CORRECTION_RULES;
    }

    apply {
        sample = { false, 0, 0, 0 };
        place = { false, 0, 0 };
        if (is_request || is_response) {
            settings.apply();
        }
        if (layout.limit_3 != 0) {
            bit<32> found;
            count_t requests;
            tally.read(requests, FRIDGE_REQUESTS);

            if (is_response) {
                Place.apply(layout, response_id, place);
                found = 0;
                if (place.admitted) {
                    fingerprints.read(found, place.slot);
                }
                if (found == fingerprint(response_id)) {
                    bit<32> stamp;
                    ticks_t asked;
                    fingerprints.write(place.slot, 0);
                    stamps.read(stamp, place.slot);
                    times.read(asked, place.slot);
                    if (now - asked > longest_delay) {
                        Add.apply(tally, FRIDGE_IMPLAUSIBLE, 1);
                    } else if (asked >= earliest) {
                        bit<32> cell;
                        if (is_pooled == 0) {
                            row = place.fridge;
                        }
                        survived = (bit<32>) requests - stamp;
                        correction.apply();
                        histogram.apply(now - asked, sample_weight, row, cell);
                        sample = { true, now - asked, sample_weight,
                                   cell - (bit<32>) row * HISTOGRAM_BINS };
                        Add.apply(squares, cell, sample_square);
                        Add.apply(tally, FRIDGE_SAMPLES, 1);
                        Add.apply(tally, FRIDGE_CAPPED, (count_t) is_capped);
                    }
                }
            }

            if (is_request) {
                bool is_repeat;
                ticks_t patience = 0;
                if (keeps_first) {
                    patience = longest_delay >> 2;
                }
                Enter.apply(fingerprints, stamps, times, tally, layout, request_id, now, patience,
                            place, is_repeat);
                if (keeps_first && is_repeat) {
                    Add.apply(repeats, 0, 1);
                }
                if (has_second_ids && second_id != 0) {
                    Enter.apply(fingerprints, stamps, times, tally, layout, second_id, now, 0,
                                place, is_repeat);
                    Add.apply(repeats, 1, 1);
                }
            }
        }
    }
}

#endif
