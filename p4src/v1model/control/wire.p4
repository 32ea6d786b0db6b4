// Forwards between port pairs. A port with no rule is a tap: its packets are dropped.
#ifndef P4PULSE_WIRE_P4
#define P4PULSE_WIRE_P4

#include "../../shared/size.p4"

control Wire(inout standard_metadata_t standard) {
    action forward(bit<9> port) {
        standard.egress_spec = port;
    }

    action drop() {
        mark_to_drop(standard);
    }

    table port_pairs {
        key = { standard.ingress_port: exact @name("port"); }
        actions = { forward; @defaultonly drop; }
        const default_action = drop;
        size = PORT_RULES;
    }

    apply {
        port_pairs.apply();
    }
}

#endif
