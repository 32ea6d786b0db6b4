// FineComb. The agent's sync packets come from the packet generator of every pipe.
#include "../control/stash.p4"
#include "../pipeline.p4"

control Probe(INGRESS_PARAMETERS) {
    Intake() intake;
    Notes() notes;
    Wire() wire;
    PacketId() packet_id;
    Comb() link_senders;
    Comb() link_receivers;
    Stash() link_stash;

    apply {
        PortId_t port = intrinsic.ingress_port;
        bool is_own = port[6:0] == GENERATOR_PORT;
        bool is_sync = hdr.sync.isValid();
        bool is_data = IS_SOUND_IP(meta.packet, parsed) && !is_sync;
        crossing_t crossing;
        placing_t sent;
        placing_t received;
        packet_id.apply(meta.packet, TICKS(parsed.global_tstamp), crossing);
        link_senders.apply(hdr.sync, meta.packet, port, is_sync && is_own, is_data, crossing, sent);
        link_receivers.apply(hdr.sync, meta.packet, port, is_sync && !is_own, is_data, crossing,
                             received);
        link_stash.apply(crossing, received);
        intake.apply(meta.packet, parsed.parser_err);
        notes.apply(meta.packet, parsed.global_ver);
        if (sent.is_known_sync) {
            manager.ucast_egress_port = sent.sync_port;
            manager.bypass_egress = 1;
        } else if (received.is_known_sync) {
            deparser.drop_ctl = 1;
        } else {
            wire.apply(port, deparser, manager);
        }
    }
}

control Deparser(DEPARSER_PARAMETERS) {
    apply {
        frame.emit(hdr);
    }
}

MAIN
