// Named groups of prefixes, and histograms with a row for each.
#ifndef P4PULSE_GROUPS_P4
#define P4PULSE_GROUPS_P4

#include "histogram.p4"

struct group_t {
    bit<32> row;
    // Of the group's SLA, or 0.
    ticks_t limit;
}

// Finds the group of the end that answers: the source of a response, or the destination of a SYN.
control Groups(in packet_t packet, out group_t group) {
    bit<128> responder = packet.source;

    action join(bit<32> row, ticks_t limit) {
        group = { row, limit };
    }

    table members {
        key = { responder: lpm @name("responder"); }
        actions = { join; @defaultonly NoAction; }
        const default_action = NoAction;
        size = GROUP_RULES;
    }

    apply {
        group = { 0, 0 };
        if (packet.kind == kind_t.TCP && packet.flags & (TCP_SYN | TCP_ACK | TCP_RST) == TCP_SYN) {
            responder = packet.destination;
        }
        members.apply();
    }
}

control GroupHistogram(in group_t group, in sample_t sample) {
    register<count_t>(GROUP_ROWS * HISTOGRAM_BINS) weights;
    register<count_t>(GROUP_ROWS) sum;
    register<ticks_t>(GROUP_ROWS * 2) extremes;
    // For each row, the samples within its limit and those over it. A limit may split a bin.
    register<count_t>(GROUP_ROWS * 2) verdicts;

    bit<32> row_count = 0;

    // `layout` is the agent's hash of what the rows mean. Only the agent reads it.
    @noWarn("unused")
    action configure(bit<32> rows, bit<32> layout) {
        row_count = rows;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        if (sample.taken) {
            settings.apply();
        }
        if (group.row < row_count) {
            Raise.apply(extremes, 2 * group.row + EXTREME_INVERTED_LEAST, ~sample.delay);
            Raise.apply(extremes, 2 * group.row + EXTREME_GREATEST, sample.delay);
            Add.apply(sum, group.row, weighted(sample.delay, sample.weight));
            Add.apply(weights, group.row * HISTOGRAM_BINS + sample.bin, sample.weight);
            if (group.limit != 0) {
                Add.apply(verdicts,
                          2 * group.row + (bit<32>) (bit<1>) (sample.delay > group.limit),
                          sample.weight >> WEIGHT_FRACTION_BITS);
            }
        }
    }
}

#endif
