// What every profile shares: a tap, or a bump in the wire, with nothing to do in egress.
//
// Tofino 1 finishes a branch before it starts what follows. So that controls can lie side by side,
// no branch of theirs spans more than a stage, and they repeat their conditions instead.
#ifndef P4PULSE_TNA_PIPELINE_P4
#define P4PULSE_TNA_PIPELINE_P4

#include "control/intake.p4"
#include "control/notes.p4"
#include "control/wire.p4"
#include "parser.p4"

#define INGRESS_PARAMETERS                                      \
    inout headers_t hdr, inout metadata_t meta,                 \
    in ingress_intrinsic_metadata_t intrinsic,                  \
    in ingress_intrinsic_metadata_from_parser_t parsed,         \
    inout ingress_intrinsic_metadata_for_deparser_t deparser,   \
    inout ingress_intrinsic_metadata_for_tm_t manager

#define DEPARSER_PARAMETERS                                     \
    packet_out frame, inout headers_t hdr, in metadata_t meta,  \
    in ingress_intrinsic_metadata_for_deparser_t deparser

struct nothing_t { }

parser NoParser(packet_in frame, out nothing_t hdr, out nothing_t meta,
                out egress_intrinsic_metadata_t intrinsic) {
    state start {
        frame.extract(intrinsic);
        transition accept;
    }
}

control NoEgress(inout nothing_t hdr, inout nothing_t meta,
                 in egress_intrinsic_metadata_t intrinsic,
                 in egress_intrinsic_metadata_from_parser_t parsed,
                 inout egress_intrinsic_metadata_for_deparser_t deparser,
                 inout egress_intrinsic_metadata_for_output_port_t output) {
    apply { }
}

control NoDeparser(packet_out frame, inout nothing_t hdr, in nothing_t meta,
                   in egress_intrinsic_metadata_for_deparser_t deparser) {
    apply { }
}

#define MAIN                                                                            \
    Pipeline(FrameParser(), Probe(), Deparser(), NoParser(), NoEgress(), NoDeparser()) pipe; \
    Switch(pipe) main;

#endif
