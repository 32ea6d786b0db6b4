// One fridge, for the one pair type that the agent chooses.
#ifndef P4PULSE_TNA_FRIDGE_P4
#define P4PULSE_TNA_FRIDGE_P4

#include "flow.p4"
#include "histogram.p4"

const bit<3> PAIR_TCP_HANDSHAKE = 1;
const bit<3> PAIR_TCP_DATA = 2;
const bit<3> PAIR_DNS = 3;
const bit<3> PAIR_NTP = 4;

// A packet adds to one cell at most.
const bit<3> FRIDGE_PLAIN_REQUESTS = 0;
const bit<3> FRIDGE_EVICTING_REQUESTS = 1;
const bit<3> FRIDGE_PLAIN_SAMPLES = 2;
const bit<3> FRIDGE_CAPPED_SAMPLES = 3;
const bit<3> FRIDGE_IMPLAUSIBLE = 4;
const bit<32> FRIDGE_CELLS = 5;

typedef bit<FRIDGE_BITS> fridge_slot_t;

control Fridge(in flow_t flow, in bit<1> is_new, in ticks_t now) {
    Register<long_count_t, bit<1>>(1) requests;
    Register<record_t, fridge_slot_t>(1 << FRIDGE_BITS) records;
    Register<bit<32>, fridge_slot_t>(1 << FRIDGE_BITS) stamps;
    Counter<bit<64>, bit<3>>(FRIDGE_CELLS, CounterType_t.PACKETS) tally;
    Histogram() histogram;
    CRC(lottery, 32, CRC_AIXM);
    CRC(placing, FRIDGE_BITS, CRC_BASE91);

    bit<3> wanted;
    bit<32> lot;
    fridge_slot_t slot;
    bool is_admitted;
    bool takes_part;
    bit<32> request_count;
    // Not 0 if a request evicted another, or else the delay that a response found.
    bit<32> result;
    bit<32> survived;
    bit<32> sample_weight;
    bit<1> is_capped;
    bool is_plausible;
    bit<9> bin;

    COUNT_UP(count_request, requests, bit<1>);
    READ_COUNT(read_requests, requests, bit<1>);

    RegisterAction<record_t, fridge_slot_t, bit<32>>(records) fill = {
        void apply(inout record_t record, out bit<32> evicted) {
            evicted = 0;
            if (record.fingerprint != flow.fingerprint) {
                evicted = record.fingerprint;
            }
            record.fingerprint = flow.fingerprint;
            record.time = now;
        }
    };

    TAKE_RECORD(take, records, fridge_slot_t, flow.fingerprint, now);

    RegisterAction<bit<32>, fridge_slot_t, bit<32>>(stamps) stamp = {
        void apply(inout bit<32> stamped) {
            stamped = request_count;
        }
    };

    RegisterAction<bit<32>, fridge_slot_t, bit<32>>(stamps) age = {
        void apply(inout bit<32> stamped, out bit<32> requests_since) {
            requests_since = request_count - stamped;
        }
    };

    action configure(bit<3> pair) {
        wanted = pair;
    }

    action off() {
        wanted = 0;
    }

    action draw() {
        lot = lottery.get({ flow.id, flow.number });
    }

    action place() {
        slot = placing.get({ flow.id, flow.number });
    }

    action admit() {
        is_admitted = true;
    }

    action pass_over() {
        is_admitted = false;
    }

    action on_request() {
        takes_part = true;
        result = 0;
        request_count = count_request.execute(0);
    }

    action on_response() {
        takes_part = true;
        result = 0;
        request_count = read_requests.execute(0);
    }

    action ignore() {
        takes_part = false;
        result = 0;
    }

    action weigh(bit<32> weight, bit<1> capped) {
        sample_weight = weight;
        is_capped = capped;
    }

    action accept_sample() {
        is_plausible = true;
    }

    action refuse_sample() {
        is_plausible = false;
    }

    action count(bit<3> cell) {
        tally.count(cell);
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table admission {
        key = { lot: lpm @name("lot"); }
        actions = { admit; @defaultonly pass_over; }
        const default_action = pass_over;
        size = LIMIT_RULES;
    }

    table roles {
        key = { wanted: ternary; flow.asks: ternary; flow.kind: ternary; is_new: ternary; }
        actions = { on_request; on_response; ignore; }
        const entries = {
            (PAIR_TCP_HANDSHAKE, 1, KIND_SYN, _): on_request();
            (PAIR_TCP_HANDSHAKE, 0, KIND_SYN_ACK, _): on_response();
            (PAIR_TCP_DATA, 1, KIND_DATA, 1): on_request();
            (PAIR_TCP_DATA, 0, _, 1): on_response();
            (PAIR_DNS, 1, KIND_DNS_QUERY, _): on_request();
            (PAIR_DNS, 0, KIND_DNS_REPLY, _): on_response();
            (PAIR_NTP, 1, KIND_NTP_QUERY, _): on_request();
            (PAIR_NTP, 0, KIND_NTP_REPLY, _): on_response();
        }
        const default_action = ignore;
        size = FIXED_RULES;
    }

    // A sample that comes while the agent replaces the rules counts as capped, with weight 0.
    table correction {
        key = { survived: lpm @name("survived"); }
        actions = { weigh; }
        const default_action = weigh(0, 1);
        size = CORRECTION_RULES;
    }

    table limits {
        key = { result: lpm @name("delay"); }
        actions = { accept_sample; @defaultonly refuse_sample; }
        const default_action = refuse_sample;
        size = LIMIT_RULES;
    }

    table outcomes {
        key = { flow.asks: ternary; result: ternary; is_plausible: ternary; is_capped: ternary; }
        actions = { count; NoAction; }
        const entries = {
            (1, 0, _, _): count(FRIDGE_PLAIN_REQUESTS);
            (1, _, _, _): count(FRIDGE_EVICTING_REQUESTS);
            (0, 0, _, _): NoAction();
            (0, _, false, _): count(FRIDGE_IMPLAUSIBLE);
            (0, _, _, 0): count(FRIDGE_PLAIN_SAMPLES);
            (0, _, _, 1): count(FRIDGE_CAPPED_SAMPLES);
        }
        const default_action = NoAction;
        size = FIXED_RULES;
    }

    apply {
        settings.apply();
        draw();
        place();
        admission.apply();
        roles.apply();
        if (takes_part && flow.asks == 0) {
            result = take.execute(slot);
        } else if (takes_part && is_admitted) {
            result = fill.execute(slot);
        }
        if (takes_part && flow.asks == 0) {
            survived = age.execute(slot);
        } else if (takes_part && is_admitted) {
            stamp.execute(slot);
        }
        if (flow.asks == 0 && result != 0) {
            limits.apply();
        } else {
            refuse_sample();
        }
        correction.apply();
        histogram.apply(result, sample_weight, is_plausible, bin);
        if (takes_part) {
            outcomes.apply();
        }
    }
}

#endif
