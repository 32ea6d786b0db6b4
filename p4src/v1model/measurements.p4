// Every measurement, as one control for an ingress pipeline. The agent finds tables and registers
// by the instance names below.
#ifndef P4PULSE_MEASUREMENTS_P4
#define P4PULSE_MEASUREMENTS_P4

#include "control/delay.p4"
#include "control/flow.p4"
#include "control/guard.p4"
#include "control/rtt.p4"

control Measurements(in packet_t packet) {
    Flow() flows;
    Guard() guard;
    Rtt() rtt;
    Delay() delay;

    apply {
        if (packet.kind != kind_t.OTHER) {
            flow_t flow;
            verdict_t verdict;
            flows.apply(packet, flow);
            guard.apply(packet, flow, verdict);
            rtt.apply(packet, flow, verdict);
            delay.apply(packet, flow, verdict);
        }
    }
}

#endif
