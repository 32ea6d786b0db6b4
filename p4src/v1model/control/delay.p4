// Says which packets are the requests and the responses of each pair type.
#ifndef P4PULSE_DELAY_P4
#define P4PULSE_DELAY_P4

#include "fridge.p4"
#include "groups.p4"

control Delay(in packet_t packet, in flow_t flow, in verdict_t verdict, in bit<64> other_token,
              in bit<32> group_row) {
    Fridges(false, false) tcp_handshake;
    Fridges(false, false) tcp_data;
    Fridges(true, false) dns;
    Fridges(false, true) ntp;
    Fridges(false, false) flow_duration;
    GroupHistogram() tcp_handshake_groups;
    GroupHistogram() tcp_data_groups;
    GroupHistogram() dns_groups;
    GroupHistogram() ntp_groups;
    GroupHistogram() flow_duration_groups;
    // The group of each connection in flow_duration's fridges, which a FIN cannot tell.
    register<bit<32>>(FRIDGE_SLOTS) connection_groups;
    // The segments with data that the guard has kept from tcp_data's fridges.
    register<count_t>(1) unguarded;
    Mix() syn_hash;
    Mix() token_hash;

    apply {
        group_t group = { group_row, 0 };
        sample_t sample;
        fridge_place_t place;

        if (packet.kind == kind_t.TCP) {
            bit<8> opening = packet.flags & (TCP_SYN | TCP_ACK | TCP_RST);
            bool opens = flow.from_local && opening == TCP_SYN;
            // Without the data of Fast Open, which the server may refuse.
            bit<64> syn_id = flow.reverse + (bit<64>) verdict.syn_end;
            if (opening == TCP_SYN) {
                syn_id = flow.forward + (bit<64>) (packet.sequence + 1);
            }
            syn_hash.apply(syn_id, syn_id);
            tcp_handshake.apply(packet.time, opens, syn_id, 0, opening == (TCP_SYN | TCP_ACK),
                                syn_id, 0, sample, place);
            tcp_handshake_groups.apply(group, sample);
            tcp_data.apply(packet.time, verdict.new_data && packet.payload_length != 0,
                           flow.data_id, 0, verdict.new_ack, flow.ack_id, verdict.guarded_since,
                           sample, place);
            tcp_data_groups.apply(group, sample);
            if (verdict.unguarded && packet.payload_length != 0) {
                Add.apply(unguarded, 0, 1);
            }

            bool closes = packet.flags & (TCP_FIN | TCP_RST) != 0;
            if (opens || closes) {
                // Either end may close, so the id is the same in both directions.
                bit<64> connection_id;
                Mix.apply(flow.forward + flow.reverse, connection_id);
                flow_duration.apply(packet.time, opens, connection_id, 0, closes, connection_id,
                                    0, sample, place);
                if (sample.taken) {
                    connection_groups.read(group.row, place.slot);
                }
                flow_duration_groups.apply(group, sample);
                if (opens && place.admitted) {
                    connection_groups.write(place.slot, group_row);
                }
            }
        } else {
            dns.apply(packet.time, flow.from_local && packet.kind == kind_t.DNS_QUERY,
                      flow.data_id, 0, packet.kind == kind_t.DNS_REPLY, flow.ack_id, 0, sample,
                      place);
            dns_groups.apply(group, sample);
            // The server chooses which of the two timestamps it echoes.
            bit<64> other_id = 0;
            if (other_token != 0 && other_token != packet.token) {
                token_hash.apply(flow.forward + other_token, other_id);
            }
            ntp.apply(packet.time, flow.from_local && packet.kind == kind_t.NTP_QUERY, flow.data_id,
                      other_id, packet.kind == kind_t.NTP_REPLY, flow.ack_id, 0, sample, place);
            ntp_groups.apply(group, sample);
        }
    }
}

#endif
