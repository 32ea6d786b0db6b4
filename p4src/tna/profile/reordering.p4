// Reordered prefixes, by flow sampling.
#define OPENS_TUNNELS

#include "../control/reordering.p4"
#include "../pipeline.p4"

control Probe(INGRESS_PARAMETERS) {
    Intake() intake;
    Notes() notes;
    Wire() wire;
    Flow() flows;
    Reordering() reordering;

    apply {
        flow_t flow;
        ticks_t now = TICKS(parsed.global_tstamp);
        flows.apply(meta.packet, parsed.parser_err, flow);
        reordering.apply(meta.packet, flow, now, meta.report, deparser.digest_type);
        intake.apply(meta.packet, parsed.parser_err);
        notes.apply(meta.packet, parsed.global_ver);
        wire.apply(intrinsic.ingress_port, deparser, manager);
    }
}

control Deparser(DEPARSER_PARAMETERS) {
    Digest<reorder_report_t>() reorder_report;

    apply {
        if (deparser.digest_type == REORDER_REPORT) {
            reorder_report.pack(REORDER_REPORT_OF(meta.report));
        }
        frame.emit(hdr);
    }
}

MAIN
