// Keeps the health reports within their budget.
//
// Each of five samplers is sure of a share of the budget, and borrows what the others leave. Its
// pressure rises when it sends too much, and falls when it could send more.
#ifndef P4PULSE_PACE_P4
#define P4PULSE_PACE_P4

struct fair_settings_t {
    bit<32> buckets;
    // A quarter of the reports that may be sent in an epoch, which is about a second.
    bit<32> budget;
    bit<32> epoch;
    // The reports of all samplers in the previous epoch.
    bit<32> last_reports;
}

struct pace_t {
    bit<32> epoch;
    bit<32> sent;
    // Four steps of it halve the chance of a report.
    bit<32> pressure;
    bit<32> allowed;
    // The count of reports at which the pressure rises next.
    bit<32> limit;
}

const bit<32> PACE_CELLS = 5;
const bit<32> HIGHEST_PRESSURE = 112;

// The low bits of the lot round the pressure up or down. Its high bits remain for the draw.
bit<8> halvings(in bit<32> pressure, in bit<32> lot) {
    return (bit<8>) ((pressure + (lot & 3)) >> 2);
}

// The samplers borrow step by step, until all reports together nearly fill the budget. One that
// `takes_the_rest` gets at once what they leave of three quarters of it.
control ReadPace(register<bit<32>> cells, in fair_settings_t config, in bool takes_the_rest,
                 out pace_t pace) {
    apply {
        cells.read(pace.epoch, 0);
        cells.read(pace.sent, 1);
        cells.read(pace.pressure, 2);
        cells.read(pace.allowed, 3);
        cells.read(pace.limit, 4);
        if (pace.epoch != config.epoch || pace.allowed == 0) {
            if (takes_the_rest) {
                pace.allowed = (3 * config.budget + pace.sent) |-| config.last_reports;
                if (pace.allowed > 3 * config.budget) {
                    pace.allowed = 3 * config.budget;
                }
            } else {
                pace.allowed = (pace.allowed + config.budget - (config.budget >> 4))
                    |-| (config.last_reports >> 2);
                if (pace.allowed > pace.sent + (pace.sent >> 1)) {
                    pace.allowed = pace.sent + (pace.sent >> 1);
                }
            }
            if (pace.allowed < config.budget - (config.budget >> 2)) {
                pace.allowed = config.budget - (config.budget >> 2);
            }
            if (pace.sent < pace.allowed >> 2) {
                pace.pressure = pace.pressure |-| 4;
            } else if (pace.sent < pace.allowed - (pace.allowed >> 2)) {
                pace.pressure = pace.pressure |-| 1;
            }
            pace.epoch = config.epoch;
            pace.sent = 0;
            pace.limit = pace.allowed;
        }
    }
}

// The pressure rises only if it `has_effect` on such a report.
control WritePace(register<bit<32>> cells, in bool has_reported, in bool has_effect,
                  inout pace_t pace) {
    apply {
        if (has_reported) {
            pace.sent = pace.sent + 1;
            if (has_effect && pace.sent >= pace.limit && pace.pressure < HIGHEST_PRESSURE) {
                // If a small step is not enough, large ones follow soon.
                pace.pressure = pace.pressure + (pace.limit == pace.allowed ? 32w1 : 32w4);
                pace.limit = pace.sent + (pace.allowed >> 4) + 1;
            }
        }
        cells.write(0, pace.epoch);
        cells.write(1, pace.sent);
        cells.write(2, pace.pressure);
        cells.write(3, pace.allowed);
        cells.write(4, pace.limit);
    }
}

#define HALVE(bits) \
    if (rest >> bits != 0) { \
        rest = rest >> bits; \
        magnitude = magnitude + bits; \
    }

// Counts an event in a bucket, whose load halves with each epoch. `magnitude` is log2 of that load.
control Weigh(register<bit<32>> epochs, register<bit<32>> loads, in bit<32> now, in bit<32> bucket,
              out bit<8> magnitude) {
    apply {
        bit<32> epoch;
        bit<32> rest;
        epochs.read(epoch, bucket);
        loads.read(rest, bucket);
        if (epoch + 1 == now) {
            rest = rest >> 1;
        } else if (epoch != now) {
            rest = 0;
        }
        rest = rest + 1;
        epochs.write(bucket, now);
        loads.write(bucket, rest);
        magnitude = 0;
        HALVE(16) HALVE(8) HALVE(4) HALVE(2) HALVE(1)
    }
}

#endif
