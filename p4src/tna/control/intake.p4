// Counts each frame by its outcome. Ingress does not know a frame's length, so none is too short.
#ifndef P4PULSE_TNA_INTAKE_P4
#define P4PULSE_TNA_INTAKE_P4

#include "../packet.p4"
#include "../size.p4"

const bit<4> OUTCOME_MEASURED = 0;
const bit<4> OUTCOME_OTHER_PROTOCOL = 1;
const bit<4> OUTCOME_LATER_FRAGMENT = 2;
const bit<4> OUTCOME_TRUNCATED = 3;
const bit<4> OUTCOME_MALFORMED = 4;
const bit<4> OUTCOME_TOO_MANY_HEADERS = 5;
const bit<32> OUTCOME_CELLS = 9;

control Intake(in packet_t packet, in bit<16> parser_error) {
    Counter<bit<64>, bit<4>>(OUTCOME_CELLS, CounterType_t.PACKETS) tally;

    bool is_on;

    action configure() {
        is_on = true;
    }

    action off() {
        is_on = false;
    }

    action count(bit<4> outcome) {
        tally.count(outcome);
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table outcomes {
        key = {
            parser_error: ternary;
            packet.fault: ternary;
            packet.transport: ternary;
            packet.header_words: ternary;
        }
        actions = { count; }
        const entries = {
            // Too short a header, which another program's parser may let through.
            (0, _, TRANSPORT_TCP, 0 &&& 12): count(OUTCOME_MALFORMED);
            (0, _, TRANSPORT_TCP, 4): count(OUTCOME_MALFORMED);
            (0, FAULT_LATER_FRAGMENT, _, _): count(OUTCOME_LATER_FRAGMENT);
            (0, FAULT_MALFORMED, _, _): count(OUTCOME_MALFORMED);
            (0, FAULT_TOO_MANY_HEADERS, _, _): count(OUTCOME_TOO_MANY_HEADERS);
            (0, _, 0, _): count(OUTCOME_OTHER_PROTOCOL);
            (0, _, _, _): count(OUTCOME_MEASURED);
        }
        const default_action = count(OUTCOME_TRUNCATED);
        size = FIXED_RULES;
    }

    apply {
        settings.apply();
        if (is_on) {
            outcomes.apply();
        }
    }
}

#endif
