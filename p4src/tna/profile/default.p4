// TCP round-trip time, and a fridge beside it.
#define OPENS_TUNNELS

#include "../control/fridge.p4"
#include "../control/guard.p4"
#include "../control/rtt.p4"
#include "../pipeline.p4"

control Probe(INGRESS_PARAMETERS) {
    Intake() intake;
    Notes() notes;
    Wire() wire;
    Flow() flows;
    Guard() guard;
    Rtt() rtt;
    Fridge() fridge;

    apply {
        flow_t flow;
        bit<1> is_new;
        ticks_t now = TICKS(parsed.global_tstamp);
        flows.apply(meta.packet, parsed.parser_err, flow);
        guard.apply(flow, is_new);
        rtt.apply(meta.packet, flow, is_new, now, meta.report, deparser.digest_type);
        fridge.apply(flow, is_new, now);
        intake.apply(meta.packet, parsed.parser_err);
        notes.apply(meta.packet, parsed.global_ver);
        wire.apply(intrinsic.ingress_port, deparser, manager);
    }
}

control Deparser(DEPARSER_PARAMETERS) {
    Digest<slow_sample_t>() slow_sample;

    apply {
        if (deparser.digest_type == SLOW_SAMPLE) {
            slow_sample.pack(SLOW_SAMPLE_OF(meta.packet, meta.report));
        }
        frame.emit(hdr);
    }
}

MAIN
