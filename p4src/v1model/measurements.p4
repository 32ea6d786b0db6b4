// Every measurement, as one control for an ingress pipeline. The agent finds tables and registers
// by the instance names below.
#ifndef P4PULSE_MEASUREMENTS_P4
#define P4PULSE_MEASUREMENTS_P4

#include "control/delay.p4"
#include "control/flow.p4"
#include "control/groups.p4"
#include "control/guard.p4"
#include "control/health.p4"
#include "control/quic.p4"
#include "control/reordering.p4"
#include "control/rtt.p4"

control Measurements(in packet_t packet, in extras_t extras = { 0, 0 },
                     in details_t details = { 0, 0, 0, 0, 0, 0, 0 }) {
    Flow() flows;
    Guard() guard;
    Groups() groups;
    Rtt() rtt;
    GroupHistogram() rtt_groups;
    Delay() delay;
    Reordering() reordering;
    Quic() quic;
    Health() health;
    // Both P4Runtime and Thrift can read a counter, and no two switches fill this one alike. So it
    // shows whether two ports lead to the same bmv2.
    counter(8, CounterType.packets) arrivals;

    apply {
        arrivals.count((bit<32>) packet.time[2:0]);
        if (packet.kind != kind_t.OTHER) {
            flow_t flow;
            verdict_t verdict;
            group_t group;
            sample_t sample;
            digest_t sent;
            flows.apply(packet, extras.realm, flow);
            guard.apply(packet, flow, verdict);
            groups.apply(packet, group);
            rtt.apply(packet, flow, verdict, sample, sent);
            rtt_groups.apply(group, sample);
            delay.apply(packet, flow, verdict, extras.other_token, group.row);
            reordering.apply(packet, flow, sent);
            quic.apply(packet, flow);
            health.apply(packet, details, flow, sent);
        }
    }
}

#endif
