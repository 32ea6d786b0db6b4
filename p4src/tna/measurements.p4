// The default profile's measurements, for a program with its own headers, parser and forwarding.
#ifndef P4PULSE_TNA_MEASUREMENTS_P4
#define P4PULSE_TNA_MEASUREMENTS_P4

#include "control/fridge.p4"
#include "control/guard.p4"
#include "control/intake.p4"
#include "control/notes.p4"
#include "control/rtt.p4"

// It is eleven stages deep on Tofino 1, so apply it first, and outside any condition.
control Measurements(in packet_t packet, inout report_t report,
                     in ingress_intrinsic_metadata_from_parser_t parsed,
                     inout ingress_intrinsic_metadata_for_deparser_t deparser) {
    Intake() intake;
    Notes() notes;
    Flow() flows;
    Guard() guard;
    Rtt() rtt;
    Fridge() fridge;

    apply {
        flow_t flow;
        bit<1> is_new;
        ticks_t now = TICKS(parsed.global_tstamp);
        flows.apply(packet, parsed.parser_err, flow);
        guard.apply(flow, is_new);
        rtt.apply(packet, flow, is_new, now, report, deparser.digest_type);
        fridge.apply(flow, is_new, now);
        intake.apply(packet, parsed.parser_err);
        notes.apply(packet, parsed.global_ver);
    }
}

// For the ingress deparser.
control Digests(in packet_t packet, in report_t report,
                in ingress_intrinsic_metadata_for_deparser_t deparser) {
    Digest<slow_sample_t>() slow_sample;

    apply {
        if (deparser.digest_type == SLOW_SAMPLE) {
            slow_sample.pack(SLOW_SAMPLE_OF(packet, report));
        }
    }
}

#endif
