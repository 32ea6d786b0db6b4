// TCP round-trip time: two stages of segments in flight, expired lazily.
#ifndef P4PULSE_TNA_RTT_P4
#define P4PULSE_TNA_RTT_P4

#include "flow.p4"
#include "histogram.p4"
#include "latest.p4"

const bit<3> RTT_RECORDED = 0;
const bit<3> RTT_TABLE_FULL = 1;
const bit<3> RTT_NOT_FULL_SIZE = 3;
const bit<3> RTT_IMPLAUSIBLE = 5;
const bit<3> RTT_STOOD_IN = 6;
const bit<32> RTT_CELLS = 7;

const DigestType_t SLOW_SAMPLE = 1;

typedef bit<RTT_BITS> rtt_slot_t;

struct slow_sample_t {
    bit<32>  number;
    bit<128> sender;
    bit<128> receiver;
    bit<16>  sender_port;
    bit<16>  receiver_port;
    ticks_t  rtt;
}

// Of the ACK that ended the sample, so its destination is the sender.
#define SLOW_SAMPLE_OF(packet, report)                                              \
    { report.number, packet.destination, packet.source, packet.destination_port,    \
      packet.source_port, report.rtt }

// `result` is not 0 if a segment found room, or else it is the RTT that an ACK found.
control RttStage(in flow_t flow, in ticks_t now, out bit<32> result)(bit<32> polynomial) {
    Register<record_t, rtt_slot_t>(1 << RTT_BITS) records;
    RegisterParam<int<32>>(1953125) expiry;
    CRC(slot_to_fill, RTT_BITS, polynomial);
    CRC(slot_to_take, RTT_BITS, polynomial);

    RegisterAction<record_t, rtt_slot_t, bit<32>>(records) fill = {
        void apply(inout record_t record, out bit<32> found) {
            found = 0;
            // The difference must stay inside the comparison: only then does the ALU let it wrap.
            if (record.fingerprint == 0 || (int<32>) now - (int<32>) record.time > expiry.read()) {
                record.fingerprint = flow.fingerprint;
                record.time = now;
                found = flow.fingerprint;
            }
        }
    };

    TAKE_RECORD(take, records, rtt_slot_t, flow.fingerprint, now);

    apply {
        if (flow.asks == 1) {
            result = fill.execute(slot_to_fill.get({ flow.id, flow.number }));
        } else {
            result = take.execute(slot_to_take.get({ flow.id, flow.number }));
        }
    }
}

control Rtt(in packet_t packet, in flow_t flow, in bit<1> is_new, in ticks_t now,
            inout report_t report, inout DigestType_t digest_type) {
    RttStage(CRC_CASTAGNOLI) first;
    RttStage(CRC_KOOPMAN) second;
    Latest() latest;
    Histogram() histogram;
    Register<wide_t, bit<1>>(1) sum;
    Register<long_count_t, bit<1>>(1) numbers;
    Counter<bit<64>, bit<3>>(RTT_CELLS, CounterType_t.PACKETS) tally;

    bool is_on;
    bool is_full_size;
    bit<1> is_slow;

    WIDE_ADD(add, sum, bit<1>, report.delay);
    COUNT_UP(next_number, numbers, bit<1>);

    action configure() {
        is_on = true;
    }

    action off() {
        is_on = false;
    }

    action accept_size() {
        is_full_size = true;
    }

    action refuse_size() {
        is_full_size = false;
    }

    action judge(bit<1> slow) {
        report.is_taken = true;
        is_slow = slow;
    }

    action refuse_sample() {
        report.is_taken = false;
        is_slow = 0;
    }

    action count(bit<3> cell) {
        tally.count(cell);
    }

    action send_digest() {
        report.number = next_number.execute(0);
        digest_type = SLOW_SAMPLE;
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table sizes {
        key = { packet.is_ipv4: exact @name("is_ipv4"); packet.length: lpm @name("length"); }
        actions = { accept_size; @defaultonly refuse_size; }
        const default_action = refuse_size;
        size = LIMIT_RULES;
    }

    table limits {
        key = { report.delay: lpm @name("delay"); }
        actions = { judge; @defaultonly refuse_sample; }
        const default_action = refuse_sample;
        size = LIMIT_RULES;
    }

    table outcomes {
        key = {
            is_new: ternary;
            flow.asks: ternary;
            is_full_size: ternary;
            report.rtt: ternary;
            report.is_taken: ternary;
        }
        actions = { count; NoAction; }
        const entries = {
            (0, _, _, _, true): count(RTT_STOOD_IN);
            (1, 1, false, _, _): count(RTT_NOT_FULL_SIZE);
            (1, 1, _, 0, _): count(RTT_TABLE_FULL);
            (1, 1, _, _, _): count(RTT_RECORDED);
            (1, 0, _, 0, _): NoAction();
            (1, 0, _, _, false): count(RTT_IMPLAUSIBLE);
        }
        const default_action = NoAction;
        size = FIXED_RULES;
    }

    apply {
        settings.apply();
        sizes.apply();
        report.rtt = 0;
        if (is_on && is_new == 1 && (flow.asks == 0 || is_full_size)) {
            first.apply(flow, now, report.rtt);
        }
        if (report.rtt == 0) {
            if (is_on && is_new == 1 && (flow.asks == 0 || is_full_size)) {
                second.apply(flow, now, report.rtt);
            }
        }
        latest.apply(flow, is_new, report.rtt, report.delay);
        if (report.delay != 0) {
            limits.apply();
        } else {
            refuse_sample();
        }
        histogram.apply(report.delay, UNIT_WEIGHT, report.is_taken, report.bin);
        if (report.is_taken) {
            add.execute(0);
        }
        if (is_slow == 1 && is_new == 1) {
            send_digest();
        }
        if (is_on) {
            outcomes.apply();
        }
    }
}

#endif
