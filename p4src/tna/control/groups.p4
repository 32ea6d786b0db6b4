// Named groups of prefixes, and a histogram of RTTs with a row for each.
#ifndef P4PULSE_TNA_GROUPS_P4
#define P4PULSE_TNA_GROUPS_P4

#include "histogram.p4"

typedef bit<GROUP_BITS> group_row_t;
typedef bit<(GROUP_BITS + 9)> group_cell_t;
typedef bit<(GROUP_BITS + 1)> verdict_cell_t;

// Finds the group of the end that answers.
control Groups(in packet_t packet, out group_row_t group) {
    action join(bit<8> row) {
        group = (group_row_t) row;
    }

    action stay_out() {
        group = 0;
    }

    table members {
        key = { packet.source: lpm @name("responder"); }
        actions = { join; @defaultonly stay_out; }
        const default_action = stay_out;
        size = LOCAL_NETWORK_RULES;
    }

    apply {
        members.apply();
    }
}

control GroupHistogram(in group_row_t group, in report_t report) {
    Register<wide_t, group_cell_t>(1 << (GROUP_BITS + 9)) weights;
    Register<wide_t, group_row_t>(1 << GROUP_BITS) sum;
    Register<extremes_t, group_row_t>(1 << GROUP_BITS) extremes;
    // For each row, the samples within its limit and those over it.
    Counter<bit<64>, verdict_cell_t>(2 << GROUP_BITS, CounterType_t.PACKETS) verdicts;
    Hash<group_cell_t>(HashAlgorithm_t.IDENTITY) find_cell;

    bool is_on;
    ticks_t inverted;

    WIDE_ADD(add_weight, weights, group_cell_t, UNIT_WEIGHT);
    WIDE_ADD(add_delay, sum, group_row_t, report.delay);
    STRETCH(stretch, extremes, group_row_t, inverted, report.delay);

    action configure() {
        is_on = true;
    }

    action off() {
        is_on = false;
    }

    action judge(verdict_cell_t cell) {
        verdicts.count(cell);
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table limits {
        key = { group: exact @name("row"); report.delay: lpm @name("delay"); }
        actions = { judge; @defaultonly NoAction; }
        const default_action = NoAction;
        size = 32 << GROUP_BITS;
    }

    apply {
        settings.apply();
        inverted = ~report.delay;
        if (is_on && report.is_taken) {
            stretch.execute(group);
        }
        if (is_on && report.is_taken) {
            add_delay.execute(group);
        }
        if (is_on && report.is_taken) {
            add_weight.execute(find_cell.get({ group, report.bin }));
        }
        if (is_on && report.is_taken) {
            limits.apply();
        }
    }
}

#endif
