// RoDiC.
#include "../control/rodic.p4"
#include "../pipeline.p4"

control Probe(INGRESS_PARAMETERS) {
    Intake() intake;
    Notes() notes;
    Wire() wire;
    Rodic() rodic;

    apply {
        if (IS_SOUND_IP(meta.packet, parsed)) {
            bit<6> dscp;
            bit<6> outgoing;
            bool is_changed;
            if (meta.packet.is_ipv4 == 1) {
                dscp = hdr.ipv4.dscp;
            } else {
                dscp = hdr.ipv6.dscp;
            }
            rodic.apply(meta.packet, intrinsic.ingress_port, dscp, outgoing, is_changed);
            if (is_changed && meta.packet.is_ipv4 == 1) {
                hdr.ipv4.dscp = outgoing;
                meta.needs_checksum = true;
            } else if (is_changed) {
                hdr.ipv6.dscp = outgoing;
            }
        }
        intake.apply(meta.packet, parsed.parser_err);
        notes.apply(meta.packet, parsed.global_ver);
        wire.apply(intrinsic.ingress_port, deparser, manager);
    }
}

control Deparser(DEPARSER_PARAMETERS) {
    Checksum() checksum;

    apply {
        if (meta.needs_checksum) {
            hdr.ipv4.checksum = checksum.update({
                hdr.ipv4.version, hdr.ipv4.header_words, hdr.ipv4.dscp, hdr.ipv4.ecn,
                hdr.ipv4.total_length, hdr.ipv4.identification, hdr.ipv4.flags,
                hdr.ipv4.fragment_offset, hdr.ipv4.time_to_live, hdr.ipv4.protocol,
                hdr.ipv4.source, hdr.ipv4.destination });
        }
        frame.emit(hdr);
    }
}

MAIN
