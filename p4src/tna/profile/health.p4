// The network's RTT, the health of each prefix, and the findings.
#define OPENS_TUNNELS
#define REPORTS_HEALTH

#include "../control/health.p4"
#include "../pipeline.p4"

control Probe(INGRESS_PARAMETERS) {
    Intake() intake;
    Notes() notes;
    Wire() wire;
    Flow() flows;
    Health() health;

    apply {
        flow_t flow;
        flows.apply(meta.packet, parsed.parser_err, flow);
        health.apply(meta.packet, hdr.tcp.window, flow, TICKS(parsed.global_tstamp), meta.health,
                     deparser.digest_type);
        intake.apply(meta.packet, parsed.parser_err);
        notes.apply(meta.packet, parsed.global_ver);
        wire.apply(intrinsic.ingress_port, deparser, manager);
    }
}

control Deparser(DEPARSER_PARAMETERS) {
    Digest<health_report_t>() health_report;

    apply {
        if (deparser.digest_type == HEALTH_REPORT) {
            health_report.pack({ meta.health.number, meta.health.time, meta.health.source_upper,
                                 meta.health.source_lower, meta.health.destination_upper,
                                 meta.health.destination_lower, meta.health.id,
                                 meta.health.sequence, meta.health.high, meta.health.sent,
                                 meta.health.shifts, meta.health.role,
                                 meta.health.destination_port });
        }
        frame.emit(hdr);
    }
}

MAIN
