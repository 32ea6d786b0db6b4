// Hashes a packet's flow in both directions, and finds whether its source is local.
#ifndef P4PULSE_FLOW_P4
#define P4PULSE_FLOW_P4

#include "../../shared/packet.p4"
#include "../../shared/size.p4"
#include "../hash.p4"

control Endpoint(in bit<128> address, in bit<16> port, out bit<64> mixed) {
    Mix() upper_half;
    Mix() whole;

    apply {
        bit<64> upper;
        upper_half.apply(address[127:64] + (bit<64>) port * GOLDEN, upper);
        whole.apply(address[63:0] ^ upper, mixed);
    }
}

control Flow(in packet_t packet, in bit<64> realm, out flow_t flow) {
    Endpoint() source_hash;
    Endpoint() destination_hash;
    Mix() data_hash;
    Mix() ack_hash;

    action classify(bit<1> is_local) {
        flow.from_local = is_local == 1;
    }

    table local_networks {
        key = { packet.source: lpm @name("source"); }
        actions = { classify; @defaultonly NoAction; }
        const default_action = NoAction;
        size = LOCAL_NETWORK_RULES;
    }

    apply {
        flow.from_local = false;
        local_networks.apply();

        bit<64> source;
        bit<64> destination;
        source_hash.apply(packet.source, packet.source_port, source);
        destination_hash.apply(packet.destination, packet.destination_port, destination);
        flow.forward = source * GOLDEN + destination + realm * MIX_SECOND;
        flow.reverse = destination * GOLDEN + source + realm * MIX_SECOND;

        flow.segment_end = packet.sequence + packet.payload_length
            + (bit<32>) packet.flags[1:1] + (bit<32>) packet.flags[0:0];
        bit<64> asked = packet.token;
        bit<64> answered = packet.token;
        if (packet.kind == kind_t.TCP) {
            asked = (bit<64>) flow.segment_end;
            answered = (bit<64>) packet.acknowledgement;
        }
        data_hash.apply(flow.forward + asked, flow.data_id);
        ack_hash.apply(flow.reverse + answered, flow.ack_id);
    }
}

#endif
