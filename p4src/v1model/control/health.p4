// Selects what the agent needs for its findings, and reports it: a fair sample of each prefix's
// packets, round trips, irregular segments and requests, and every packet of some connections.
#ifndef P4PULSE_HEALTH_P4
#define P4PULSE_HEALTH_P4

#include "../tally.p4"
#include "directions.p4"
#include "reordering.p4"
#include "requests.p4"

const bit<32> HEALTH_REPORTS = 0;
// Cell 1 stays 0. The agent reads it from older programs.
const bit<32> HEALTH_UNFOLLOWED = 2;
const bit<32> HEALTH_CELLS = 3;

// The agent also reads the first nine members of older programs.
struct health_report_t {
    // Counts from 1, and a gap shows a loss. It is 0 if the digest only carries another.
    count_t  number;
    ticks_t  time;
    bit<128> source;
    bit<128> destination;
    // From the top: the codes of FairSample for the packet, the trouble, the legs and the request;
    // the trouble; which legs are fresh; whether it is data with a slot; whether it is DNS.
    bit<30>  facts;
    ticks_t  source_leg;
    ticks_t  destination_leg;
    ticks_t  waited;
    bit<32>  question;
    bit<32>  ports;
    bit<32>  sequence;
    bit<32>  acknowledgement;
    bit<32>  high;
    bit<32>  payload_length;
    // From the top: the step of Follow; whether it is a request; the DNS code; the words of the TCP
    // header, and of the options that are here; the TCP flags; the window; the IP id.
    bit<55>  details;
    bit<320> options;
    // A pass can send only one digest, so this one carries any other; see digest_t.
    bit<2>   carried_type;
    bit<128> carried_0;
    bit<128> carried_1;
    bit<128> carried_2;
    bit<128> carried_3;
    bit<128> carried_4;
    bit<128> carried_5;
}

#define READ_DIRECTION(side, slot) \
    owners.read(side.owner, slot); \
    highs.read(side.high, slot); \
    acks.read(side.acked, slot); \
    timed_starts.read(side.timed_start, slot); \
    timed_ends.read(side.timed_end, slot); \
    boundaries.read(side.boundary, slot); \
    before_jumps.read(side.before_jump, slot); \
    timestamps.read(side.timestamp, slot); \
    states.read(state, slot); \
    side.established = state[0:0]; \
    side.has_ack = state[1:1]; \
    side.timing = state[2:2]; \
    side.timing_syn = state[3:3]; \
    side.followed = state[4:4]; \
    side.fresh = state[5:5]; \
    side.awaits_peer = state[6:6]; \
    side.has_jumped = state[7:7]; \
    side.earlier_has_hole = state[8:8]; \
    side.later_has_hole = state[9:9]; \
    side.was_full_size = state[10:10]; \
    side.echo_step = state[12:11]; \
    side.score = state[16:13]; \
    side.earlier_code = state[22:17]; \
    side.later_code = state[28:23]; \
    timed_ats.read(side.timed_at, slot); \
    timestamp_ats.read(side.timestamp_at, slot); \
    seens.read(side.seen, slot); \
    usuals.read(side.usual, slot); \
    latests.read(side.latest, slot); \
    candidates.read(side.candidate, slot)

#define WRITE_DIRECTION(side, slot) \
    owners.write(slot, side.owner); \
    highs.write(slot, side.high); \
    acks.write(slot, side.acked); \
    timed_starts.write(slot, side.timed_start); \
    timed_ends.write(slot, side.timed_end); \
    boundaries.write(slot, side.boundary); \
    before_jumps.write(slot, side.before_jump); \
    timestamps.write(slot, side.timestamp); \
    states.write(slot, (bit<32>) (side.later_code ++ side.earlier_code ++ side.score \
        ++ side.echo_step ++ side.was_full_size ++ side.later_has_hole ++ side.earlier_has_hole \
        ++ side.has_jumped ++ side.awaits_peer ++ side.fresh ++ side.followed \
        ++ side.timing_syn ++ side.timing ++ side.has_ack ++ side.established)); \
    timed_ats.write(slot, side.timed_at); \
    timestamp_ats.write(slot, side.timestamp_at); \
    seens.write(slot, side.seen); \
    usuals.write(slot, side.usual); \
    latests.write(slot, side.latest); \
    candidates.write(slot, side.candidate)

control Health(in packet_t packet, in details_t details, in flow_t flow, in digest_t sent) {
    register<bit<32>>(HEALTH_SLOTS) owners;
    register<bit<32>>(HEALTH_SLOTS) highs;
    register<bit<32>>(HEALTH_SLOTS) acks;
    register<bit<32>>(HEALTH_SLOTS) timed_starts;
    register<bit<32>>(HEALTH_SLOTS) timed_ends;
    register<bit<32>>(HEALTH_SLOTS) boundaries;
    register<bit<32>>(HEALTH_SLOTS) before_jumps;
    register<bit<32>>(HEALTH_SLOTS) timestamps;
    register<bit<32>>(HEALTH_SLOTS) states;
    register<ticks_t>(HEALTH_SLOTS) timed_ats;
    register<ticks_t>(HEALTH_SLOTS) timestamp_ats;
    register<ticks_t>(HEALTH_SLOTS) seens;
    register<ticks_t>(HEALTH_SLOTS) usuals;
    register<ticks_t>(HEALTH_SLOTS) latests;
    register<ticks_t>(HEALTH_SLOTS) candidates;
    register<count_t>(HEALTH_CELLS) tally;
    // The epoch, the reports in it, and those in the epoch before.
    register<bit<32>>(3) load;
    FairSample(5) packets;
    FairSample(10) troubles;
    FairSample(5) legs;
    Requests() requests;
    Follow() follow;
    PrefixId() source_hash;
    PrefixId() destination_hash;
    Mix() lottery;

    bit<32> slot_count = 0;
    ticks_t ms = 0;
    bit<8>  ipv4_host = 0;
    bit<8>  ipv6_host = 0;
    fair_settings_t fair = { 0, 0, 0, 0 };

    action configure(bit<32> slots, bit<32> buckets, bit<32> budget, ticks_t millisecond,
                     bit<8> epoch_bits, bit<8> ipv4_host_bits, bit<8> ipv6_host_bits) {
        slot_count = slots;
        ms = millisecond;
        ipv4_host = ipv4_host_bits;
        ipv6_host = ipv6_host_bits;
        fair = { buckets, budget, (bit<32>) (packet.time >> epoch_bits), 0 };
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        bool is_tcp = packet.kind == kind_t.TCP;
        if (is_tcp || packet.kind == kind_t.DNS_QUERY || packet.kind == kind_t.DNS_REPLY) {
            settings.apply();
        }
        if (slot_count != 0) {
            bit<32> epoch;
            bit<32> reports;
            load.read(epoch, 0);
            load.read(reports, 1);
            load.read(fair.last_reports, 2);
            if (epoch != fair.epoch) {
                fair.last_reports = reports;
                reports = 0;
                load.write(0, fair.epoch);
                load.write(2, fair.last_reports);
            }

            bit<64> lot;
            bit<64> source;
            bit<64> destination;
            lottery.apply(flow.data_id + flow.ack_id + (bit<64>) packet.time, lot);
            source_hash.apply(packet.source, ipv4_host, ipv6_host, source);
            destination_hash.apply(packet.destination, ipv4_host, ipv6_host, destination);
            bit<64> remote = flow.from_local ? destination : source;
            bit<6> packet_code = 0;
            bit<6> trouble_code = 0;
            bit<6> leg_code = 0;
            bit<2> step = 0;
            signals_t signals = { false, 0, 0, 0, 0, 0, 0, { false, false, false, 0 } };

            if (is_tcp) {
                bit<32> own_slot = scale(draw(flow.forward, 1), slot_count);
                bit<32> peer_slot = scale(draw(flow.reverse, 1), slot_count);
                bit<32> state;
                bool has_peer = false;
                direction_t own;
                direction_t peer;
                READ_DIRECTION(own, own_slot);
                READ_DIRECTION(peer, peer_slot);
                signals.hints.is_established = own.owner == fingerprint(flow.forward);
                if (packet.flags & TCP_RST == 0) {
                    Track.apply(packet, details, flow, own_slot == peer_slot, ms, lot[0:0], own,
                                peer, has_peer, signals);
                    Add.apply(tally, HEALTH_UNFOLLOWED, (count_t) (bit<1>) !signals.has_slot);
                }
                follow.apply(packet, details, flow, signals.hints, fair, source, destination,
                             draw(lot, 4), step);

                if (signals.trouble != 0) {
                    bool is_earlier = after(own.boundary, packet.sequence);
                    bit<6> code = is_earlier ? own.earlier_code : own.later_code;
                    // The agent judges a followed connection by itself, from its second packet on.
                    if (step <= FOLLOW_FIRST) {
                        troubles.apply(fair, remote, draw(lot, 1), code, trouble_code);
                    }
                    code = trouble_code == 0 ? SKIPPED : trouble_code;
                    if (is_earlier) {
                        own.earlier_code = code;
                    } else {
                        own.later_code = code;
                    }
                }
                if (has_peer) {
                    WRITE_DIRECTION(peer, peer_slot);
                }
                if (signals.has_slot) {
                    WRITE_DIRECTION(own, own_slot);
                }

                packet_code = 1;
                if (step == 0) {
                    packets.apply(fair, remote, draw(lot, 0), 0, packet_code);
                    if (signals.fresh != 0) {
                        bool is_source = signals.fresh == 2
                            || (signals.fresh == 3 && signals.source_leg > signals.destination_leg);
                        legs.apply(fair, is_source ? source : destination, draw(lot, 2), 0,
                                   leg_code);
                    }
                }
            }

            question_t question;
            requests.apply(packet, flow, signals.trouble != 0, fair, slot_count, ms, destination,
                           draw(lot, 3), question);

            count_t number = 0;
            if (packet_code | trouble_code | leg_code != 0 || question.key != 0) {
                Add.apply(tally, HEALTH_REPORTS, 1);
                tally.read(number, HEALTH_REPORTS);
                reports = reports + 1;
            }
            load.write(1, reports);
            if (number != 0 || sent.which != 0) {
                bit<30> facts = packet_code ++ trouble_code ++ leg_code ++ question.code
                    ++ signals.trouble ++ signals.fresh ++ signals.is_data ++ (is_tcp ? 1w0 : 1w1);
                bit<55> head = step ++ (bit<1>) question.asks ++ details.dns_code
                    ++ details.header_words ++ details.option_words ++ packet.flags
                    ++ details.window ++ details.ip_id;
                bit<32> ports = packet.source_port ++ packet.destination_port;
                bit<320> options = step == 0 ? 0 : details.options;
                digest<health_report_t>(1, {
                    number, packet.time, packet.source, packet.destination, facts,
                    signals.source_leg, signals.destination_leg, question.waited, question.key,
                    ports, packet.sequence, packet.acknowledgement, signals.high,
                    packet.payload_length, head, options, sent.which, sent.member_0, sent.member_1,
                    sent.member_2, sent.member_3, sent.member_4, sent.member_5 });
            }
        }
    }
}

#endif
