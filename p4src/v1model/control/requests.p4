// Reports a fair sample of the SYNs and DNS queries, and then their answers and their repeats.
#ifndef P4PULSE_REQUESTS_P4
#define P4PULSE_REQUESTS_P4

#include "fair_sample.p4"

struct question_t {
    // Names the request that the packet makes, repeats or answers. It is 0 if none is reported.
    bit<32> key;
    // Of FairSample; 0 unless the request is new.
    bit<6>  code;
    bool    asks;
    // Of a repeat: the time since the request was first sent.
    ticks_t waited;
}

control Requests(in packet_t packet, in flow_t flow, in bool is_retransmitted,
                 in fair_settings_t config, in bit<32> slot_count, in ticks_t ms,
                 in bit<64> destination_prefix, in bit<32> lot, out question_t question) {
    register<bit<32>>(HEALTH_SLOTS) keys;
    register<ticks_t>(HEALTH_SLOTS) first_times;
    register<ticks_t>(HEALTH_SLOTS) latest_times;
    FairSample(6) sampler;

    apply {
        bool is_tcp = packet.kind == kind_t.TCP;
        question = { 0, 0, false, 0 };
        question.asks = packet.kind == kind_t.DNS_QUERY
            || (is_tcp && packet.flags & (TCP_SYN | TCP_ACK | TCP_RST) == TCP_SYN);
        // The client's own ACK also shows that its SYN was answered.
        bit<64> id = flow.forward;
        if (!is_tcp) {
            id = question.asks ? flow.data_id : flow.ack_id;
        } else if (packet.flags & TCP_ACK != 0 && packet.flags & (TCP_SYN | TCP_RST) != 0) {
            id = flow.reverse;
        }
        bit<32> slot = scale(draw(id, 2), slot_count);
        bit<32> waiting;
        keys.read(waiting, slot);
        if (question.asks) {
            ticks_t first_time;
            ticks_t latest_time;
            first_times.read(first_time, slot);
            latest_times.read(latest_time, slot);
            if (!is_retransmitted && (waiting == 0 || packet.time - first_time > 3000 * ms)) {
                sampler.apply(config, destination_prefix, lot, 0, question.code);
                if (question.code != 0) {
                    question.key = fingerprint(id);
                    keys.write(slot, question.key);
                    first_times.write(slot, packet.time);
                    latest_times.write(slot, packet.time);
                }
            } else if (waiting == fingerprint(id) && packet.time - latest_time > 250 * ms) {
                question.key = waiting;
                question.waited = packet.time - first_time;
                latest_times.write(slot, packet.time);
            }
        } else if (waiting == fingerprint(id)) {
            question.key = waiting;
            keys.write(slot, 0);
        }
    }
}

#endif
