// Chooses what to report: all of a light prefix and a share of a heavy one, within a budget.
//
// An event is taken with a chance of 1 in 2^shift, and then counts 2^shift times. The shift is
// fixed before the lot is drawn, so prefixes that share a bucket lose precision, and gain no bias.
#ifndef P4PULSE_FAIR_SAMPLE_P4
#define P4PULSE_FAIR_SAMPLE_P4

#include "../../shared/packet.p4"
#include "../../shared/size.p4"
#include "../hash.p4"

struct fair_settings_t {
    bit<32> buckets;
    // Reports in an epoch, which is about a second.
    bit<32> budget;
    bit<32> epoch;
}

const bit<8> HIGHEST_PRESSURE = 32;

#define HALVE(bits) \
    if (rest >> bits != 0) { \
        rest = rest >> bits; \
        shift = shift + bits; \
    }

// About 2^allowance events of a bucket are taken in an epoch. `code` is 0, or 1 more than the shift.
control FairSample(in fair_settings_t config, in bit<64> prefix_id, in bit<32> lot,
                   out bit<6> code)(bit<8> allowance) {
    register<bit<32>>(HEALTH_BUCKETS) epochs;
    register<bit<32>>(HEALTH_BUCKETS) loads;
    // Its epoch; the reports in that; the pressure, which adds to every shift; the load of all
    // buckets; and the ceiling of every shift, so that heavy prefixes weigh right in the whole.
    register<bit<32>>(5) pace;

    apply {
        bit<32> bucket = scale(draw(prefix_id, 0), config.buckets);
        bit<32> epoch;
        bit<32> load;
        epochs.read(epoch, bucket);
        loads.read(load, bucket);
        if (epoch + 1 == config.epoch) {
            load = load >> 1;
        } else if (epoch != config.epoch) {
            load = 0;
        }
        epochs.write(bucket, config.epoch);
        loads.write(bucket, load + 1);

        bit<32> sent;
        bit<32> pressure;
        bit<32> total;
        bit<32> ceiling;
        pace.read(epoch, 0);
        pace.read(sent, 1);
        pace.read(pressure, 2);
        pace.read(total, 3);
        pace.read(ceiling, 4);
        if (epoch != config.epoch) {
            if (pressure != 0 && sent < config.budget >> 2) {
                pressure = pressure - 1;
            }
            sent = 0;
            total = total >> 1;
            if (ceiling != 0 && total >> (bit<8>) ceiling < config.budget >> 3) {
                ceiling = ceiling - 1;
            }
        }
        total = total + 1;
        if (total >> (bit<8>) ceiling > config.budget >> 1) {
            ceiling = ceiling + 1;
        }

        bit<32> rest = load + 1;
        bit<8> shift = (bit<8>) pressure;
        HALVE(16) HALVE(8) HALVE(4) HALVE(2) HALVE(1)
        shift = shift |-| allowance;
        if (shift > (bit<8>) ceiling) {
            shift = (bit<8>) ceiling;
        }
        code = 0;
        if (scale(lot, 32w1 << shift) == 0) {
            code = (bit<6>) shift + 1;
            sent = sent + 1;
            if (sent >= config.budget && pressure < (bit<32>) HIGHEST_PRESSURE) {
                // If that is not enough, it rises again soon.
                sent = config.budget - (config.budget >> 3);
                pressure = pressure + 1;
            }
        }
        pace.write(0, config.epoch);
        pace.write(1, sent);
        pace.write(2, pressure);
        pace.write(3, total);
        pace.write(4, ceiling);
    }
}

#endif
