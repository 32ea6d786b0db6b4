// Chooses what to report: all of a light prefix and a share of a heavy one, within a budget.
//
// An event is taken with a chance of 1 in 2^shift, and then counts 2^shift times. The shift is
// fixed before the lot is drawn, so prefixes that share a bucket lose precision, and gain no bias.
#ifndef P4PULSE_FAIR_SAMPLE_P4
#define P4PULSE_FAIR_SAMPLE_P4

#include "../../shared/packet.p4"
#include "../../shared/size.p4"
#include "../hash.p4"
#include "pace.p4"

// For `decided`: the lot was drawn and lost.
const bit<6> SKIPPED = 63;

// About 2^allowance events of a bucket are taken in an epoch. `code` is 0, or 1 more than the shift.
// Unless `decided` is 0, an earlier event's code holds for this one too.
control FairSample(in fair_settings_t config, in bit<64> prefix_id, in bit<32> lot,
                   in bit<6> decided, out bit<6> code)(bit<8> allowance) {
    register<bit<32>>(HEALTH_BUCKETS) epochs;
    register<bit<32>>(HEALTH_BUCKETS) loads;
    register<bit<32>>(PACE_CELLS) paces;
    // An epoch; the load of all buckets; and the ceiling of every shift, so that heavy prefixes
    // weigh right in the whole.
    register<bit<32>>(3) whole;

    apply {
        bit<8> shift;
        Weigh.apply(epochs, loads, config.epoch, scale(draw(prefix_id, 0), config.buckets), shift);

        pace_t pace;
        bit<32> epoch;
        bit<32> total;
        bit<32> ceiling;
        ReadPace.apply(paces, config, false, pace);
        whole.read(epoch, 0);
        whole.read(total, 1);
        whole.read(ceiling, 2);
        if (epoch != config.epoch) {
            total = total >> 1;
            if (ceiling != 0 && total >> (bit<8>) ceiling < config.budget >> 3) {
                ceiling = ceiling - 1;
            }
        }
        total = total + 1;
        if (total >> (bit<8>) ceiling > config.budget >> 1) {
            ceiling = ceiling + 1;
        }

        shift = (shift + halvings(pace.pressure, lot)) |-| allowance;
        if (shift > (bit<8>) ceiling) {
            shift = (bit<8>) ceiling;
        }
        code = decided == SKIPPED ? 0 : decided;
        if (decided == 0 && scale(lot, 32w1 << shift) == 0) {
            code = (bit<6>) shift + 1;
        }
        WritePace.apply(paces, code != 0, shift < (bit<8>) ceiling, pace);
        whole.write(0, config.epoch);
        whole.write(1, total);
        whole.write(2, ceiling);
    }
}

#endif
