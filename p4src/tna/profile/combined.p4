// TCP round-trip time by group, with a fridge and reordered prefixes beside it.
#define OPENS_TUNNELS

#include "../control/fridge.p4"
#include "../control/groups.p4"
#include "../control/guard.p4"
#include "../control/reordering.p4"
#include "../control/rtt.p4"
#include "../pipeline.p4"

// The compiler would split this word over two containers, and the assembler then loses it.
@pa_container_size("ingress", "fridge_result", 32)
control Probe(INGRESS_PARAMETERS) {
    Intake() intake;
    Notes() notes;
    Wire() wire;
    Flow() flows;
    Guard() guard;
    Reordering() reordering;
    Rtt() rtt;
    Fridge() fridge;
    Groups() groups;
    GroupHistogram() rtt_groups;

    apply {
        flow_t flow;
        bit<1> is_new;
        group_row_t group;
        ticks_t now = TICKS(parsed.global_tstamp);
        flows.apply(meta.packet, parsed.parser_err, flow);
        guard.apply(flow, is_new);
        // A packet sends one digest. A slow sample's replaces a record's, which counts as lost.
        reordering.apply(meta.packet, flow, now, meta.report, deparser.digest_type);
        rtt.apply(meta.packet, flow, is_new, now, meta.report, deparser.digest_type);
        fridge.apply(flow, is_new, now);
        groups.apply(meta.packet, group);
        rtt_groups.apply(group, meta.report);
        intake.apply(meta.packet, parsed.parser_err);
        notes.apply(meta.packet, parsed.global_ver);
        wire.apply(intrinsic.ingress_port, deparser, manager);
    }
}

control Deparser(DEPARSER_PARAMETERS) {
    Digest<slow_sample_t>() slow_sample;
    Digest<reorder_report_t>() reorder_report;

    apply {
        if (deparser.digest_type == SLOW_SAMPLE) {
            slow_sample.pack(SLOW_SAMPLE_OF(meta.packet, meta.report));
        } else if (deparser.digest_type == REORDER_REPORT) {
            reorder_report.pack(REORDER_REPORT_OF(meta.report));
        }
        frame.emit(hdr);
    }
}

MAIN
