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
#ifdef TIME_FROM_SOURCE_MAC
        // For recordings: the traffic brings its own clock, so that a run can be repeated.
        ticks_t now = (ticks_t) hdr.ethernet.source;
#else
        ticks_t now = (ticks_t) standard.ingress_global_timestamp;
#endif
        packet_t packet;
        intake.apply(hdr, layout, standard, now, packet);
        copies.apply(hdr.ipv4.isValid() ? hdr.ipv4.identification : 0, layout.content, packet);
        measurements.apply(packet);
        wire.apply(standard);
        paths.apply(hdr, layout, packet, standard);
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
