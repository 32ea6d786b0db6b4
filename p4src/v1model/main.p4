// The program that p4pulse installs on bmv2: a tap, or a bump in the wire between port pairs.
#include <core.p4>
#include <v1model.p4>

#include "control/copies.p4"
#include "control/intake.p4"
#include "control/wire.p4"
#include "measurements.p4"
#include "paths.p4"

control Probe(inout headers_t hdr, inout layout_t layout, inout standard_metadata_t standard) {
    Intake() intake;
    Copies() copies;
    Measurements() measurements;
    Wire() wire;
    Paths() paths;

    apply {
        if (layout.pass == FIRST_PASS) {
#ifdef TIME_FROM_SOURCE_MAC
            // For recordings: the traffic brings its own clock, so that a run can be repeated.
            layout.time = (ticks_t) hdr.ethernet.source;
#else
            layout.time = (ticks_t) standard.ingress_global_timestamp;
#endif
            layout.port = standard.ingress_port;
        }
        standard.ingress_port = layout.port;

        packet_t packet;
        marks_t marks;
        extras_t extras;
        details_t details;
        intake.apply(hdr, layout, standard, packet, marks, extras, details);
        if (layout.opens == 0 && layout.pass != LAST_PASS) {
            copies.apply(marks, extras.realm, packet);
            measurements.apply(packet, extras, details);
        }
        if (layout.opens == 1 || layout.pass == INNER_PASS) {
            layout.pass = INNER_PASS;
            if (layout.opens == 0) {
                layout.pass = LAST_PASS;
                layout.may_be_short = 0;
            }
            resubmit_preserving_field_list(BETWEEN_PASSES);
        } else {
            // Links and flows go by the outermost headers.
            wire.apply(standard);
            paths.apply(hdr, layout, packet, standard);
        }
    }
}

control Pass(inout headers_t hdr, inout layout_t layout, inout standard_metadata_t standard) {
    apply { }
}

// The one control that changes a header mends its checksum itself.
control KeepChecksums(inout headers_t hdr, inout layout_t layout) {
    apply { }
}

@pkginfo(name = "p4pulse")
V1Switch(FrameParser(), KeepChecksums(), Probe(), Pass(), KeepChecksums(), FrameDeparser()) main;
