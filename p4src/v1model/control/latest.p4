// Each flow's latest RTT sample. It stands in for the samples that the guard refuses during
// recovery, and it shows which of the flow's records a cumulative ACK has passed over.
#ifndef P4PULSE_LATEST_P4
#define P4PULSE_LATEST_P4

#include "../hash.p4"
#include "../tally.p4"

const bit<32> LATEST_STOOD_IN = 0;
const bit<32> LATEST_RECLAIMED = 1;
const bit<32> LATEST_CELLS = 2;

struct latest_settings_t {
    bit<32> slots;
    bit<1>  stands_in;
    bit<1>  reclaims;
}

// It also gives the flow's slot. Never 0, which marks a record that no ACK will take.
bit<32> flow_tag(in bit<64> flow_id) {
    return draw(flow_id, 0) | 1;
}

control LatestSettings(out latest_settings_t config) {
    action configure(bit<32> slots, bit<1> stands_in, bit<1> reclaims) {
        config = { slots, stands_in, reclaims };
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        config = { 0, 0, 0 };
        settings.apply();
    }
}

#endif
