// TCP round-trip time, and a fridge beside it.
#include "../control/fridge.p4"
#include "../control/guard.p4"
#include "../control/rtt.p4"
#include "../pipeline.p4"

control Probe(INGRESS_PARAMETERS) {
    Intake() intake;
    Wire() wire;
    Flow() flows;
    Guard() guard;
    Rtt() rtt;
    Fridge() fridge;

    apply {
        flow_t flow;
        bit<1> is_new;
        ticks_t now = TICKS(parsed.global_tstamp);
        flows.apply(hdr, meta.packet, parsed.parser_err, flow);
        guard.apply(flow, is_new);
        rtt.apply(meta.packet, flow, is_new, now, meta.report, deparser.digest_type);
        fridge.apply(flow, is_new, now);
        intake.apply(meta.packet, parsed.parser_err);
        wire.apply(intrinsic.ingress_port, deparser, manager);
    }
}

control Deparser(DEPARSER_PARAMETERS) {
    Digest<slow_sample_t>() slow_sample;

    apply {
        if (deparser.digest_type == SLOW_SAMPLE) {
            slow_sample.pack({ meta.report.number, meta.packet.destination, meta.packet.source,
                               meta.packet.destination_port, meta.packet.source_port,
                               meta.report.rtt });
        }
        frame.emit(hdr);
    }
}

MAIN
