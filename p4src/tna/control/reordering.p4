// Out-of-order TCP segments by source prefix: the flows of a prefix take turns in one bucket.
//
// A record's counts lie in later stages than its owner, so they cannot end its turn without a
// second pass. Instead, every so many packets of a bucket, the one at hand takes it over.
#ifndef P4PULSE_TNA_REORDERING_P4
#define P4PULSE_TNA_REORDERING_P4

#include "../wide.p4"
#include "flow.p4"
#include "sketch.p4"

// A packet adds to one cell.
const bit<2> REORDERING_PASSED = 0;
const bit<2> REORDERING_IN_ORDER = 1;
const bit<2> REORDERING_OUT_OF_ORDER = 2;
const bit<2> REORDERING_RECORDS = 3;

const DigestType_t REORDER_REPORT = 2;

// A segment further than this from the flow's data belongs to a new connection on the same ports.
const int<32> LONGEST_JUMP = 1 << 26;

typedef bit<REORDER_BITS> bucket_t;

// The sender is the upper half of an IPv6 address, or 0 and an IPv4 address.
struct reorder_report_t {
    bit<32> number;
    bit<32> serial;
    bit<32> upper;
    bit<32> lower;
    bit<32> packets;
    bit<32> out_of_order;
}

#define REORDER_REPORT_OF(report)                                                  \
    { report.number, report.serial, report.upper, report.lower, report.packets,    \
      report.out_of_order }

struct tenancy_t {
    bit<32> owner;
    ticks_t time;
}

#define SWAP(name, cells, value)                                    \
    RegisterAction<bit<32>, bucket_t, bit<32>>(cells) name = {      \
        void apply(inout bit<32> cell, out bit<32> old) {           \
            old = cell;                                             \
            cell = value;                                           \
        }                                                           \
    }

#define ADD(name, cells, amount)                                    \
    RegisterAction<bit<32>, bucket_t, bit<32>>(cells) name = {      \
        void apply(inout bit<32> cell) {                            \
            cell = cell + amount;                                   \
        }                                                           \
    }

#define IS_JUST_BELOW(first, second) \
    ((int<32>) second - (int<32>) first > 0 && (int<32>) second - (int<32>) first < LONGEST_JUMP)

// Keeps the digests within a budget, by following only some flows.
control Admission(out bit<16> skipped_bits) {
    action configure(bit<16> skip_mask) {
        skipped_bits = skip_mask;
    }

    action off() {
        skipped_bits = 0;
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    apply {
        settings.apply();
    }
}

control Reordering(in packet_t packet, in flow_t flow, in ticks_t now, inout report_t report,
                   inout DigestType_t digest_type) {
    // An empty bucket is due at once. Its time of 0 looks fresh for half of the clock's cycle.
    Register<bit<32>, bucket_t>(1 << REORDER_BITS, 0x7fffffff) turns;
    // An owner of 0 would pass for a bucket that was left alone.
    Register<tenancy_t, bucket_t>(1 << REORDER_BITS, { 1, 0 }) owners;
    RegisterParam<int<32>>(119) staleness;
    Register<bit<32>, bucket_t>(1 << REORDER_BITS) marks;
    Register<bit<32>, bucket_t>(1 << REORDER_BITS) serials;
    Register<bit<32>, bucket_t>(1 << REORDER_BITS) uppers;
    Register<bit<32>, bucket_t>(1 << REORDER_BITS) lowers;
    Register<bit<32>, bucket_t>(1 << REORDER_BITS) packets;
    Register<bit<32>, bucket_t>(1 << REORDER_BITS) out_of_order;
    Register<long_count_t, bit<1>>(1) records;
    Register<long_count_t, bit<1>>(1) numbers;
    Counter<bit<64>, bit<2>>(4, CounterType_t.PACKETS) tally;
    Admission() admission;
    Sketch() sketch;
    CRC(naming, 32, CRC_IEEE);
    CRC(placing, REORDER_BITS, CRC_CASTAGNOLI);

    bit<2> order_definition;
    bit<1> skips_local;
    bit<32> turn_length;
    bit<32> upper_bits;
    bit<32> lower_bits;
    bit<32> ipv4_bits;
    bit<32> upper;
    bit<32> lower;
    bit<32> own;
    bit<32> mark;
    bit<32> serial;
    bit<32> is_late;
    // The bucket's owner so far, or 0 if the packet leaves it alone.
    bit<32> previous;
    bucket_t bucket;
    bit<1> is_due;
    bit<16> skipped_bits;
    bool is_concerned;
    bool is_admitted;
    bool is_compared;
    bool takes_over;
    bit<2> outcome;

    RegisterAction<bit<32>, bucket_t, bit<1>>(turns) count_turn = {
        void apply(inout bit<32> count, out bit<1> due) {
            due = 0;
            if (count >= turn_length) {
                count = 0;
                due = 1;
            } else {
                count = count + 1;
            }
        }
    };

    RegisterAction<tenancy_t, bucket_t, bit<32>>(owners) visit = {
        void apply(inout tenancy_t tenancy, out bit<32> owner) {
            owner = 0;
            // The difference must stay inside the comparison: only then does the ALU let it wrap.
            if (tenancy.owner == own || (int<32>) now - (int<32>) tenancy.time > staleness.read()) {
                owner = tenancy.owner;
                tenancy.owner = own;
                tenancy.time = now;
            }
        }
    };

    RegisterAction<tenancy_t, bucket_t, bit<32>>(owners) seize = {
        void apply(inout tenancy_t tenancy, out bit<32> owner) {
            owner = tenancy.owner;
            tenancy.owner = own;
            tenancy.time = now;
        }
    };

    RegisterAction<bit<32>, bucket_t, bit<32>>(marks) restart = {
        void apply(inout bit<32> cell) {
            cell = mark;
        }
    };

    RegisterAction<bit<32>, bucket_t, bit<32>>(marks) below_previous = {
        void apply(inout bit<32> cell, out bit<32> late) {
            late = 0;
            if (IS_JUST_BELOW(packet.sequence, cell)) {
                late = 1;
            }
            cell = mark;
        }
    };

    RegisterAction<bit<32>, bucket_t, bit<32>>(marks) above_expected = {
        void apply(inout bit<32> cell, out bit<32> late) {
            late = 0;
            if (IS_JUST_BELOW(cell, packet.sequence)) {
                late = 1;
            }
            cell = mark;
        }
    };

    RegisterAction<bit<32>, bucket_t, bit<32>>(marks) below_highest = {
        void apply(inout bit<32> cell, out bit<32> late) {
            late = 0;
            if (IS_JUST_BELOW(packet.sequence, cell)) {
                late = 1;
            } else {
                cell = mark;
            }
        }
    };

    SWAP(swap_serial, serials, serial);
    SWAP(swap_upper, uppers, upper);
    SWAP(swap_lower, lowers, lower);
    SWAP(swap_packets, packets, 0);
    SWAP(swap_out_of_order, out_of_order, 0);
    ADD(add_packet, packets, 1);
    ADD(add_out_of_order, out_of_order, is_late);
    COUNT_UP(next_serial, records, bit<1>);
    COUNT_UP(next_number, numbers, bit<1>);

    action configure(bit<2> definition, bit<1> remote_only, bit<32> turn, bit<32> upper_mask,
                     bit<32> lower_mask, bit<32> ipv4_mask) {
        order_definition = definition;
        skips_local = remote_only;
        turn_length = turn;
        upper_bits = upper_mask;
        lower_bits = lower_mask;
        ipv4_bits = ipv4_mask;
    }

    action off() {
        order_definition = 0;
    }

    action name_flow() {
        own = naming.get({ packet.source, packet.destination, packet.source_port,
                           packet.destination_port });
    }

    action place() {
        bucket = placing.get({ upper, lower });
    }

    action send_digest() {
        report.number = next_number.execute(0);
        digest_type = REORDER_REPORT;
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table reports {
        key = { report.out_of_order: lpm @name("out_of_order"); }
        actions = { send_digest; @defaultonly NoAction; }
        const default_action = NoAction;
        size = LIMIT_RULES;
    }

    apply {
        settings.apply();
        name_flow();
        upper = packet.source[127:96] & upper_bits;
        if (packet.is_ipv4 == 1) {
            lower = packet.source[31:0] & ipv4_bits;
        } else {
            lower = packet.source[95:64] & lower_bits;
        }
        place();
        if (order_definition == 2) {
            mark = flow.segment_end;
        } else {
            mark = packet.sequence;
        }

        admission.apply(skipped_bits);
        skipped_bits = skipped_bits & own[31:16];
        is_concerned = false;
        is_admitted = false;
        if (flow.kind == KIND_DATA && order_definition != 0
                && (skips_local == 0 || flow.from_local == 0)) {
            is_concerned = true;
            if (skipped_bits == 0) {
                is_admitted = true;
            }
        }

        if (is_admitted) {
            is_due = count_turn.execute(bucket);
        }
        if (is_admitted && is_due == 1) {
            previous = seize.execute(bucket);
        } else if (is_admitted) {
            previous = visit.execute(bucket);
        }
        is_compared = false;
        takes_over = false;
        if (is_admitted && previous == own) {
            is_compared = true;
        } else if (is_admitted && previous != 0) {
            takes_over = true;
        }

        if (takes_over) {
            restart.execute(bucket);
        } else if (is_compared && order_definition == 1) {
            is_late = below_previous.execute(bucket);
        } else if (is_compared && order_definition == 2) {
            is_late = above_expected.execute(bucket);
        } else if (is_compared) {
            is_late = below_highest.execute(bucket);
        }
        if (takes_over) {
            serial = next_serial.execute(0);
        }
        if (takes_over) {
            report.packets = swap_packets.execute(bucket);
        } else if (is_compared) {
            add_packet.execute(bucket);
        }
        if (takes_over) {
            report.out_of_order = swap_out_of_order.execute(bucket);
        } else if (is_compared) {
            add_out_of_order.execute(bucket);
        }
        if (takes_over) {
            report.upper = swap_upper.execute(bucket);
        }
        if (takes_over) {
            report.lower = swap_lower.execute(bucket);
        }
        if (takes_over) {
            report.serial = swap_serial.execute(bucket);
        }
        if (takes_over && report.packets != 0) {
            reports.apply();
        }
        sketch.apply(upper, lower, is_compared);

        if (takes_over) {
            outcome = REORDERING_RECORDS;
        } else if (!is_compared) {
            outcome = REORDERING_PASSED;
        } else if (is_late[0:0] == 1) {
            outcome = REORDERING_OUT_OF_ORDER;
        } else {
            outcome = REORDERING_IN_ORDER;
        }
        if (is_concerned) {
            tally.count(outcome);
        }
    }
}

#endif
