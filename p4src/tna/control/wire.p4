// Forwards between port pairs. A port with no rule is a tap: its packets are dropped.
#ifndef P4PULSE_TNA_WIRE_P4
#define P4PULSE_TNA_WIRE_P4

#include "../packet.p4"
#include "../size.p4"

control Wire(in PortId_t ingress_port, inout ingress_intrinsic_metadata_for_deparser_t deparser,
             inout ingress_intrinsic_metadata_for_tm_t manager) {
    action forward(PortId_t port) {
        manager.ucast_egress_port = port;
        manager.bypass_egress = 1;
    }

    // The lowest bit stops forwarding, and lets digests pass.
    action drop() {
        deparser.drop_ctl = 1;
    }

    table port_pairs {
        key = { ingress_port: exact @name("port"); }
        actions = { forward; @defaultonly drop; }
        const default_action = drop;
        size = PORT_RULES;
    }

    apply {
        port_pairs.apply();
    }
}

#endif
