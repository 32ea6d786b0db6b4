// Each flow's latest RTT, which stands in for the samples that the guard refuses during recovery.
#ifndef P4PULSE_TNA_LATEST_P4
#define P4PULSE_TNA_LATEST_P4

#include "flow.p4"

typedef bit<LATEST_BITS> latest_slot_t;

struct recovery_t {
    bit<32> high;
    bit<32> is_on;
}

struct latest_t {
    bit<32> owner;
    ticks_t rtt;
}

// `rtt` is what a new ACK found. `delay` is that, or what stands in for it, or 0.
control Latest(in flow_t flow, in bit<1> is_new, in ticks_t rtt, out ticks_t delay) {
    // The guard's one output cannot also tell why it refuses an ACK.
    Register<recovery_t, latest_slot_t>(1 << LATEST_BITS) recoveries;
    Register<latest_t, latest_slot_t>(1 << LATEST_BITS) samples;

    bool is_on;
    bit<1> is_hidden;

    RegisterAction<recovery_t, latest_slot_t, bit<1>>(recoveries) extend = {
        void apply(inout recovery_t recovery) {
            recovery.high = flow.number;
        }
    };

    // A keep-alive ends where the data does.
    RegisterAction<recovery_t, latest_slot_t, bit<1>>(recoveries) begin = {
        void apply(inout recovery_t recovery) {
            if (recovery.high != flow.number) {
                recovery.is_on = 1;
            }
        }
    };

    RegisterAction<recovery_t, latest_slot_t, bit<1>>(recoveries) end = {
        void apply(inout recovery_t recovery) {
            recovery.is_on = 0;
        }
    };

    RegisterAction<recovery_t, latest_slot_t, bit<1>>(recoveries) look = {
        void apply(inout recovery_t recovery, out bit<1> hides) {
            hides = 0;
            if (recovery.is_on == 1 && recovery.high != flow.number) {
                hides = 1;
            }
        }
    };

    RegisterAction<latest_t, latest_slot_t, ticks_t>(samples) keep = {
        void apply(inout latest_t latest, out ticks_t kept) {
            latest.owner = flow.id;
            latest.rtt = rtt;
            kept = latest.rtt;
        }
    };

    RegisterAction<latest_t, latest_slot_t, ticks_t>(samples) recall = {
        void apply(inout latest_t latest, out ticks_t kept) {
            kept = 0;
            if (latest.owner == flow.id) {
                kept = latest.rtt;
            }
        }
    };

    action configure() {
        is_on = true;
    }

    action off() {
        is_on = false;
    }

    action on_data() {
        extend.execute((latest_slot_t) flow.id);
    }

    action on_repeat() {
        begin.execute((latest_slot_t) flow.id);
    }

    action on_ack() {
        end.execute((latest_slot_t) flow.id);
    }

    action on_refused_ack() {
        is_hidden = look.execute((latest_slot_t) flow.id);
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table steps {
        key = { is_new: ternary; flow.asks: ternary; flow.kind: ternary; }
        actions = { on_data; on_repeat; on_ack; on_refused_ack; NoAction; }
        const entries = {
            (1, 1, _): on_data();
            (1, 0, _): on_ack();
            (0, 1, KIND_DATA): on_repeat();
            (0, 0, KIND_ACK): on_refused_ack();
        }
        const default_action = NoAction;
        size = FIXED_RULES;
    }

    apply {
        settings.apply();
        is_hidden = 0;
        delay = 0;
        if (is_on) {
            steps.apply();
        }
        if (is_new == 1 && flow.asks == 0) {
            delay = keep.execute((latest_slot_t) flow.id);
        } else if (is_hidden == 1) {
            delay = recall.execute((latest_slot_t) flow.id);
        }
    }
}

#endif
