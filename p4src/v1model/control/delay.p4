// Says which packets are the requests and the responses of each pair type.
#ifndef P4PULSE_DELAY_P4
#define P4PULSE_DELAY_P4

#include "fridge.p4"

control Delay(in packet_t packet, in flow_t flow, in verdict_t verdict) {
    Fridges() tcp_handshake;
    Fridges() tcp_data;
    Fridges() dns;
    Fridges() ntp;
    Fridges() flow_duration;

    apply {
        if (packet.kind == kind_t.TCP) {
            bit<8> opening = packet.flags & (TCP_SYN | TCP_ACK | TCP_RST);
            bool opens = flow.from_local && opening == TCP_SYN;
            tcp_handshake.apply(packet.time, opens, flow.data_id,
                                opening == (TCP_SYN | TCP_ACK), flow.ack_id);
            tcp_data.apply(packet.time, verdict.new_data && packet.payload_length != 0,
                           flow.data_id, verdict.new_ack, flow.ack_id);

            bool closes = packet.flags & (TCP_FIN | TCP_RST) != 0;
            if (opens || closes) {
                // Either end may close, so the id is the same in both directions.
                bit<64> connection_id;
                Mix.apply(flow.forward + flow.reverse, connection_id);
                flow_duration.apply(packet.time, opens, connection_id, closes, connection_id);
            }
        } else {
            dns.apply(packet.time, flow.from_local && packet.kind == kind_t.DNS_QUERY,
                      flow.data_id, packet.kind == kind_t.DNS_REPLY, flow.ack_id);
            ntp.apply(packet.time, flow.from_local && packet.kind == kind_t.NTP_QUERY,
                      flow.data_id, packet.kind == kind_t.NTP_REPLY, flow.ack_id);
        }
    }
}

#endif
