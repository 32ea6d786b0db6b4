// Keeps retransmissions, keep-alives and ACKs after a hole from giving samples, as on v1model. A
// segment that overlaps the highest end sent passes for new. A flow that has lost its slot gives no
// samples of what it had in flight, since the guard may have missed a retransmission.
#ifndef P4PULSE_TNA_GUARD_P4
#define P4PULSE_TNA_GUARD_P4

#include "flow.p4"

const bit<1> GUARD_REPEATED = 0;
const bit<1> GUARD_EVICTED = 1;

const bit<32> EMPTY_SLOT = 1;

typedef bit<GUARD_BITS> guard_slot_t;

struct guard_marks_t {
    bit<32> high;
    bit<32> floor;
}

// `is_new` says that a segment or an ACK may take part in a sample.
control Guard(in flow_t flow, out bit<1> is_new) {
    Register<bit<32>, guard_slot_t>(1 << GUARD_BITS) owners;
    Register<guard_marks_t, guard_slot_t>(1 << GUARD_BITS) marks;
    Counter<bit<64>, bit<1>>(2, CounterType_t.PACKETS) tally;

    bool is_on;
    // The slot's owner with its lowest bit set, or 0 if that is this flow.
    bit<32> stranger;

    RegisterAction<bit<32>, guard_slot_t, bit<32>>(owners) claim = {
        void apply(inout bit<32> owner, out bit<32> other) {
            other = 0;
            if (owner != flow.id) {
                other = owner | 1;
            }
            owner = flow.id;
        }
    };

    RegisterAction<bit<32>, guard_slot_t, bit<32>>(owners) look = {
        void apply(inout bit<32> owner, out bit<32> other) {
            other = 0;
            if (owner != flow.id) {
                other = owner | 1;
            }
        }
    };

    RegisterAction<guard_marks_t, guard_slot_t, bit<1>>(marks) open = {
        void apply(inout guard_marks_t mark, out bit<1> passes) {
            passes = 0;
            if (mark.high == flow.number) {
                mark.floor = flow.number;
            } else {
                mark.high = flow.number;
                mark.floor = flow.number - 1;
                passes = 1;
            }
        }
    };

    RegisterAction<guard_marks_t, guard_slot_t, bit<1>>(marks) adopt = {
        void apply(inout guard_marks_t mark, out bit<1> passes) {
            mark.high = flow.number;
            mark.floor = flow.number - 1;
            passes = 1;
        }
    };

    RegisterAction<guard_marks_t, guard_slot_t, bit<1>>(marks) advance = {
        void apply(inout guard_marks_t mark, out bit<1> passes) {
            passes = 0;
            if ((int<32>) flow.number - (int<32>) mark.high > 0) {
                mark.high = flow.number;
                passes = 1;
            } else {
                mark.floor = mark.high;
            }
        }
    };

    RegisterAction<guard_marks_t, guard_slot_t, bit<1>>(marks) acknowledge = {
        void apply(inout guard_marks_t mark, out bit<1> passes) {
            passes = 0;
            if ((int<32>) flow.number - (int<32>) mark.floor > 0
                    && (int<32>) mark.high - (int<32>) flow.number > -1) {
                mark.floor = flow.number;
                passes = 1;
            }
        }
    };

    action configure() {
        is_on = true;
    }

    action off() {
        is_on = false;
    }

    action on_syn() {
        is_new = open.execute((guard_slot_t) flow.id);
    }

    action on_unknown_data() {
        is_new = adopt.execute((guard_slot_t) flow.id);
    }

    action on_data() {
        is_new = advance.execute((guard_slot_t) flow.id);
    }

    action on_ack() {
        is_new = acknowledge.execute((guard_slot_t) flow.id);
    }

    action refuse() {
        is_new = 0;
    }

    action count(bit<1> cell) {
        tally.count(cell);
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table verdicts {
        key = { flow.asks: ternary; flow.kind: ternary; stranger: ternary; }
        actions = { on_syn; on_unknown_data; on_data; on_ack; refuse; }
        const entries = {
            (1, KIND_SYN, _): on_syn();
            (1, _, 0): on_data();
            (1, _, _): on_unknown_data();
            (0, _, 0): on_ack();
        }
        const default_action = refuse;
        size = FIXED_RULES;
    }

    table outcomes {
        key = { stranger: ternary; is_new: ternary; }
        actions = { count; NoAction; }
        const entries = {
            (0, 0): count(GUARD_REPEATED);
            (0, _): NoAction();
            (EMPTY_SLOT, _): NoAction();
            (_, _): count(GUARD_EVICTED);
        }
        const default_action = NoAction;
        size = FIXED_RULES;
    }

    apply {
        settings.apply();
        if (is_on && IS_TCP(flow.kind) && flow.asks == 1) {
            stranger = claim.execute((guard_slot_t) flow.id);
        } else {
            stranger = look.execute((guard_slot_t) flow.id);
        }
        if (is_on && IS_TCP(flow.kind) && (flow.asks == 1 || flow.kind[3:3] == 1)) {
            verdicts.apply();
        } else {
            is_new = 0;
        }
        if (is_on && IS_TCP(flow.kind) && flow.asks == 1) {
            outcomes.apply();
        }
    }
}

#endif
