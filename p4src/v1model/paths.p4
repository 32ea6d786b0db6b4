// The measurements that span switches. Apply it after forwarding: it steers the sync packets.
#ifndef P4PULSE_PATHS_P4
#define P4PULSE_PATHS_P4

#include "control/comb.p4"
#include "control/copies.p4"
#include "control/dscp.p4"
#include "control/rodic.p4"
#include "control/stash.p4"
#include "control/tofino_id.p4"
#include "headers.p4"

#ifndef CPU_PORT
#define CPU_PORT 255
#endif

// A sync packet is a datagram: version 1, "p4ps", the link's id, and the new interval's label.
const bit<16> SYNC_PORT = 10465;
const bit<64> SYNC_TOKEN = 0x0170347073;

control Paths(inout headers_t hdr, in layout_t layout, in packet_t packet,
              inout standard_metadata_t standard) {
    PacketId() packet_id;
    TofinoId() tofino_id;
    Comb() link_senders;
    Comb() link_receivers;
    Stash() link_stash;
    Rodic() rodic;
    SetDscp() set_dscp;

    apply {
        if (layout.is_sound_ip == 1) {
            crossing_t crossing;
            crossing.filter = { standard.ingress_port, 0, TRANSPORT_OTHER, packet.source,
                                packet.destination, packet.source_port, packet.destination_port };
            if (hdr.tcp.isValid()) {
                crossing.filter.transport = TRANSPORT_TCP;
            } else if (hdr.udp.isValid()) {
                crossing.filter.transport = TRANSPORT_UDP;
            }
            bit<16> ip_id = 0;
            bit<6> dscp;
            if (hdr.ipv4.isValid()) {
                crossing.filter.is_ipv4 = 1;
                ip_id = hdr.ipv4.identification;
                dscp = hdr.ipv4.traffic_class[7:2];
            } else {
                dscp = hdr.ipv6.traffic_class[7:2];
            }
            bit<64> id;
            packet_id.apply(packet, ip_id, layout.content, id);
            crossing.digest = (count_t) id;
            crossing.lot = (bit<32>) id;
            bool is_known;
            tofino_id.apply(hdr, layout, packet, crossing.lot, crossing.digest, is_known);
            crossing.time = packet.time;
            crossing.is_sync = false;
            crossing.link = 0;
            crossing.label = 0;
            if (packet.destination_port == SYNC_PORT && packet.token == SYNC_TOKEN
                    && hdr.words[3].isValid()) {
                crossing.is_sync = true;
                crossing.link = hdr.words[1].value;
                crossing.label = hdr.words[2].value[30:0] ++ hdr.words[3].value;
            }

            is_known = is_known || crossing.is_sync;
            bool is_own = standard.ingress_port == CPU_PORT;
            placing_t placing;
            if (is_known && is_own == crossing.is_sync) {
                link_senders.apply(crossing, placing);
                if (placing.is_known_sync) {
                    standard.egress_spec = placing.sync_port;
                }
            }
            if (!is_own) {
                if (is_known) {
                    link_receivers.apply(crossing, placing);
                    link_stash.apply(crossing, placing);
                    if (placing.is_known_sync) {
                        mark_to_drop(standard);
                    }
                }
                if (!crossing.is_sync) {
                    bit<6> outgoing = dscp;
                    rodic.apply(crossing.filter, outgoing);
                    if (outgoing != dscp) {
                        set_dscp.apply(hdr, outgoing);
                    }
                }
            }
        }
    }
}

#endif
