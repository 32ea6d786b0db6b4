// Reports a fair sample of each prefix's packets, round trips, repeated segments and requests.
#ifndef P4PULSE_HEALTH_P4
#define P4PULSE_HEALTH_P4

#include "../tally.p4"
#include "fair_sample.p4"
#include "guard.p4"
#include "legs.p4"
#include "reordering.p4"

const bit<32> HEALTH_REPORTS = 0;
const bit<32> HEALTH_BLOCKED = 1;
const bit<32> HEALTH_UNFOLLOWED = 2;
const bit<32> HEALTH_CELLS = 3;

// A segment that the switch has seen before. The first may have been lost on its way on.
const bit<2> REPEAT = 1;
// The same, but it was acknowledged or has no data, so it shows no loss.
const bit<2> IDLE_REPEAT = 2;
// One that was missing before the switch.
const bit<2> FILLS_HOLE = 3;

struct health_report_t {
    // Counts from 1. A gap shows a loss.
    count_t  number;
    ticks_t  time;
    bit<128> source;
    bit<128> destination;
    // From the top: the codes of FairSample for the packet, the trouble, the legs and the request;
    // the trouble; which legs are fresh; whether it is followed data; whether it is DNS.
    bit<30>  facts;
    // The round trips from the switch to each end, or 0.
    ticks_t  source_leg;
    ticks_t  destination_leg;
    // How long the hole was open.
    ticks_t  lateness;
    // Names a request; with no code for one, the request that this packet answers.
    bit<32>  question;
}

#define READ_DIRECTION(side, slot) \
    owners.read(side.owner, slot); \
    highs.read(side.high, slot); \
    acks.read(side.acked, slot); \
    timed_starts.read(side.timed_start, slot); \
    timed_ends.read(side.timed_end, slot); \
    states.read(state, slot); \
    side.established = state[0:0]; \
    side.has_ack = state[1:1]; \
    side.timing = state[2:2]; \
    side.timing_syn = state[3:3]; \
    side.followed = state[4:4]; \
    side.fresh = state[5:5]; \
    side.awaits_peer = state[6:6]; \
    side.score = state[10:7]; \
    timed_ats.read(side.timed_at, slot); \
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
    states.write(slot, (bit<32>) (side.score ++ side.awaits_peer ++ side.fresh ++ side.followed \
        ++ side.timing_syn ++ side.timing ++ side.has_ack ++ side.established)); \
    timed_ats.write(slot, side.timed_at); \
    seens.write(slot, side.seen); \
    usuals.write(slot, side.usual); \
    latests.write(slot, side.latest); \
    candidates.write(slot, side.candidate)

// Takes a segment that `side` sends. A hole is found again by the number at which it starts.
control Sent(in packet_t packet, in flow_t flow, in bit<32> slots, in ticks_t ms, in bit<1> coin,
             inout direction_t side, out bit<2> trouble, out ticks_t lateness) {
    register<bit<32>>(HEALTH_SLOTS) holes;
    register<bit<32>>(HEALTH_SLOTS) hole_ends;
    register<ticks_t>(HEALTH_SLOTS) hole_times;
    Mix() old_hole;
    Mix() new_hole;

    apply {
        trouble = 0;
        lateness = 0;
        // The hole that this segment leaves, if the two differ.
        bit<32> hole_start = 0;
        bit<32> hole_end = 0;
        ticks_t opened = packet.time;
        bit<64> id;
        bit<32> slot;
        if (after(side.high, packet.sequence)) {
            bit<32> found;
            side.timing = 0;
            old_hole.apply(flow.forward + (bit<64>) packet.sequence, id);
            slot = scale(draw(id, 0), slots);
            holes.read(found, slot);
            if (side.has_ack == 1 && !after(flow.segment_end, side.acked)) {
                trouble = IDLE_REPEAT;
            } else if (found == fingerprint(id)) {
                holes.write(slot, 0);
                hole_ends.read(hole_end, slot);
                hole_times.read(opened, slot);
                hole_start = flow.segment_end;
                trouble = FILLS_HOLE;
                lateness = packet.time - opened;
                if (hole_end - packet.sequence > LARGEST_UNSCALED_WINDOW
                        && side.high - hole_end <= LARGEST_UNSCALED_WINDOW >> 5) {
                    // A lone segment far ahead was a stray one.
                    side.high = flow.segment_end;
                    hole_end = hole_start;
                    trouble = 0;
                }
            } else if (packet.payload_length > 1 && packet.flags & TCP_SYN == 0) {
                trouble = REPEAT;
            } else {
                trouble = IDLE_REPEAT;
            }
        } else {
            hole_start = side.high;
            hole_end = packet.sequence;
            // The timer may move on, or it would always miss the ACK of every second segment.
            bool is_next = side.timing == 1 && side.timing_syn == 0
                && side.timed_end == packet.sequence;
            if (side.timing == 0 || (is_next && coin == 1)) {
                side.timing = 1;
                side.timing_syn = packet.flags[1:1];
                side.followed = 0;
                side.timed_start = packet.sequence;
                side.timed_end = flow.segment_end;
                side.timed_at = packet.time;
            } else if (is_next && packet.time - side.timed_at <= 2 * ms) {
                side.followed = 1;
            }
        }
        if (after(flow.segment_end, side.high)) {
            side.high = flow.segment_end;
        }
        if (after(hole_end, hole_start)) {
            new_hole.apply(flow.forward + (bit<64>) hole_start, id);
            slot = scale(draw(id, 0), slots);
            holes.write(slot, fingerprint(id));
            hole_ends.write(slot, hole_end);
            hole_times.write(slot, opened);
        }
    }
}

// A pass can send one digest. If `digest_sent`, a leg or an answer waits for a later packet.
control Health(in packet_t packet, in flow_t flow, in bool digest_sent) {
    register<bit<32>>(HEALTH_SLOTS) owners;
    register<bit<32>>(HEALTH_SLOTS) highs;
    register<bit<32>>(HEALTH_SLOTS) acks;
    register<bit<32>>(HEALTH_SLOTS) timed_starts;
    register<bit<32>>(HEALTH_SLOTS) timed_ends;
    register<bit<32>>(HEALTH_SLOTS) states;
    register<ticks_t>(HEALTH_SLOTS) timed_ats;
    register<ticks_t>(HEALTH_SLOTS) seens;
    register<ticks_t>(HEALTH_SLOTS) usuals;
    register<ticks_t>(HEALTH_SLOTS) latests;
    register<ticks_t>(HEALTH_SLOTS) candidates;
    // The requests that were reported, and wait for their answers.
    register<bit<32>>(HEALTH_SLOTS) questions;
    register<ticks_t>(HEALTH_SLOTS) question_times;
    register<count_t>(HEALTH_CELLS) tally;
    Sent() sent;
    FairSample(5) packets;
    FairSample(10) troubles;
    FairSample(5) legs;
    FairSample(6) requests;
    PrefixId() source_hash;
    PrefixId() destination_hash;
    Mix() lottery;

    bit<32> slot_count = 0;
    ticks_t ms = 0;
    bit<8>  ipv4_host = 0;
    bit<8>  ipv6_host = 0;
    fair_settings_t fair = { 0, 0, 0 };

    action configure(bit<32> slots, bit<32> buckets, bit<32> budget, ticks_t millisecond,
                     bit<8> epoch_bits, bit<8> ipv4_host_bits, bit<8> ipv6_host_bits) {
        slot_count = slots;
        ms = millisecond;
        ipv4_host = ipv4_host_bits;
        ipv6_host = ipv6_host_bits;
        fair = { buckets, budget, (bit<32>) (packet.time >> epoch_bits) };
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
            bit<64> lot;
            bit<64> source;
            bit<64> destination;
            lottery.apply(flow.data_id + flow.ack_id + (bit<64>) packet.time, lot);
            source_hash.apply(packet.source, ipv4_host, ipv6_host, source);
            destination_hash.apply(packet.destination, ipv4_host, ipv6_host, destination);
            bit<6> packet_code = 0;
            bit<6> trouble_code = 0;
            bit<6> leg_code = 0;
            bit<6> request_code = 0;
            bit<2> trouble = 0;
            bit<2> fresh = 0;
            bit<1> is_data = 0;
            ticks_t source_leg = 0;
            ticks_t destination_leg = 0;
            ticks_t lateness = 0;

            if (is_tcp && packet.flags & TCP_RST == 0) {
                bit<32> own_slot = scale(draw(flow.forward, 1), slot_count);
                bit<32> peer_slot = scale(draw(flow.reverse, 1), slot_count);
                bit<32> state;
                direction_t own;
                direction_t peer;
                READ_DIRECTION(own, own_slot);
                READ_DIRECTION(peer, peer_slot);
                bool is_syn = packet.flags & TCP_SYN != 0;
                bool is_own = own.owner == fingerprint(flow.forward);
                bool has_peer = peer.owner == fingerprint(flow.reverse) && own_slot != peer_slot;
                bool is_keep_alive = is_own && packet.sequence == own.high - 1
                    && packet.payload_length <= 1 && packet.flags & (TCP_SYN | TCP_FIN) == 0;
                ticks_t idle = packet.time - own.seen;

                // A busy connection keeps its slot, also in a flood of SYNs.
                bool starts_anew = own.established == 0 || idle > 1000 * ms;
                if (is_own) {
                    starts_anew = is_jump(packet.sequence, own.high)
                        || (is_syn && (own.established == 1 || flow.segment_end != own.high))
                        || (idle > 3000 * ms && own.acked == own.high && !is_keep_alive
                            && after(own.high, packet.sequence));
                } else if (own_slot == peer_slot && own.owner == fingerprint(flow.reverse)) {
                    starts_anew = false;
                }
                if (starts_anew) {
                    own = { fingerprint(flow.forward), packet.sequence, 0, 0, 0,
                            0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 };
                    is_own = true;
                }

                if (has_peer && packet.flags & TCP_ACK != 0 && !is_keep_alive
                        && !is_jump(packet.acknowledgement, peer.high)) {
                    TimeLeg.apply(packet, ms, peer);
                }
                if (is_own) {
                    own.seen = packet.time;
                    if (!is_syn) {
                        own.established = 1;
                        own.awaits_peer = 0;
                    }
                    if (is_keep_alive) {
                        own.timing = 0;
                    } else if (flow.segment_end != packet.sequence) {
                        sent.apply(packet, flow, slot_count, ms, lot[0:0], own, trouble, lateness);
                    }
                    if (packet.payload_length != 0 && !is_keep_alive) {
                        is_data = 1;
                    }
                    destination_leg = own.latest;
                    fresh[0:0] = own.fresh & ~own.awaits_peer;
                } else {
                    Add.apply(tally, HEALTH_UNFOLLOWED, 1);
                }
                if (has_peer && !is_syn) {
                    source_leg = peer.latest;
                    fresh[1:1] = peer.fresh & ~peer.awaits_peer;
                }

                if (!digest_sent && fresh != 0) {
                    bool is_source = fresh == 2 || (fresh == 3 && source_leg > destination_leg);
                    legs.apply(fair, is_source ? source : destination, draw(lot, 2), leg_code);
                    own.fresh = own.fresh & ~fresh[0:0];
                    peer.fresh = peer.fresh & ~fresh[1:1];
                }
                if (has_peer) {
                    WRITE_DIRECTION(peer, peer_slot);
                }
                if (is_own) {
                    WRITE_DIRECTION(own, own_slot);
                }
            }

            if (digest_sent) {
                Add.apply(tally, HEALTH_BLOCKED, 1);
            } else {
                if (is_tcp) {
                    packets.apply(fair, flow.from_local ? destination : source, draw(lot, 0),
                                  packet_code);
                }
                if (trouble != 0) {
                    troubles.apply(fair, trouble == REPEAT ? destination : source, draw(lot, 1),
                                   trouble_code);
                }

                // The asker's own ACK also shows that its SYN was answered.
                bool asks = packet.kind == kind_t.DNS_QUERY
                    || (is_tcp && packet.flags & (TCP_SYN | TCP_ACK | TCP_RST) == TCP_SYN);
                bit<64> id = flow.forward;
                if (!is_tcp) {
                    id = asks ? flow.data_id : flow.ack_id;
                } else if (packet.flags & TCP_ACK != 0 && packet.flags & (TCP_SYN | TCP_RST) != 0) {
                    id = flow.reverse;
                }
                bit<32> slot = scale(draw(id, 2), slot_count);
                bit<32> waiting;
                ticks_t asked_at;
                bit<32> question = 0;
                questions.read(waiting, slot);
                question_times.read(asked_at, slot);
                if (!asks) {
                    if (waiting == fingerprint(id)) {
                        question = waiting;
                        questions.write(slot, 0);
                    }
                } else if (trouble == 0 && (waiting == 0 || packet.time - asked_at > 3000 * ms)) {
                    requests.apply(fair, destination, draw(lot, 3), request_code);
                    if (request_code != 0) {
                        question = fingerprint(id);
                        questions.write(slot, question);
                        question_times.write(slot, packet.time);
                    }
                }

                if (packet_code | trouble_code | leg_code != 0 || question != 0) {
                    count_t number;
                    Add.apply(tally, HEALTH_REPORTS, 1);
                    tally.read(number, HEALTH_REPORTS);
                    bit<30> facts = packet_code ++ trouble_code ++ leg_code ++ request_code
                        ++ trouble ++ fresh ++ is_data ++ (is_tcp ? 1w0 : 1w1);
                    digest<health_report_t>(1, { number, packet.time, packet.source,
                                                 packet.destination, facts, source_leg,
                                                 destination_leg, lateness, question });
                }
            }
        }
    }
}

#endif
