// TCP round-trip time: a multi-stage table of segments in flight, expired lazily.
#ifndef P4PULSE_RTT_P4
#define P4PULSE_RTT_P4

#include "../hash.p4"
#include "histogram.p4"
#include "latest.p4"

const bit<32> RTT_RECORDED = 0;
const bit<32> RTT_TABLE_FULL = 1;
const bit<32> RTT_REPLACED = 2;
const bit<32> RTT_NOT_FULL_SIZE = 3;
const bit<32> RTT_AMBIGUOUS = 4;
const bit<32> RTT_IMPLAUSIBLE = 5;
const bit<32> RTT_SLOW = 6;
const bit<32> RTT_CELLS = 7;

struct slow_sample_t {
    // Counts from 1. It defeats the switch's filter of equal digests, and a gap shows a loss.
    count_t  number;
    bit<128> sender;
    bit<128> receiver;
    bit<16>  sender_port;
    bit<16>  receiver_port;
    ticks_t  rtt;
}

struct rtt_settings_t {
    bit<4>  stages;
    bit<32> slots_per_stage;
    ticks_t expiry;
    ticks_t longest;
    ticks_t slow_threshold;
    bit<32> shortest_length;
    bit<1>  replace_oldest;
}

// A search through the stages. `done` ends it at `slot`; until then `slot` is the oldest seen.
struct rtt_search_t {
    bool    done;
    bit<32> slot;
    ticks_t age;
}

bit<32> rtt_slot(in bit<64> id, in bit<4> stage, in bit<32> slots_per_stage) {
    return (bit<32>) stage * slots_per_stage + scale(draw(id, (bit<64>) stage), slots_per_stage);
}

control MatchInStage(register<bit<32>> fingerprints, in rtt_settings_t config, in bit<64> id,
                     in bit<4> stage, inout rtt_search_t search) {
    apply {
        if (!search.done && stage < config.stages) {
            bit<32> found;
            search.slot = rtt_slot(id, stage, config.slots_per_stage);
            fingerprints.read(found, search.slot);
            search.done = found == fingerprint(id);
        }
    }
}

// Finds the record of an id and frees its slot.
control TakeRecord(register<bit<32>> fingerprints, in rtt_settings_t config, in bit<64> id,
                   out rtt_search_t search) {
    apply {
        search = { false, 0, 0 };
        MatchInStage.apply(fingerprints, config, id, 0, search);
        MatchInStage.apply(fingerprints, config, id, 1, search);
        MatchInStage.apply(fingerprints, config, id, 2, search);
        MatchInStage.apply(fingerprints, config, id, 3, search);
        MatchInStage.apply(fingerprints, config, id, 4, search);
        MatchInStage.apply(fingerprints, config, id, 5, search);
        MatchInStage.apply(fingerprints, config, id, 6, search);
        MatchInStage.apply(fingerprints, config, id, 7, search);
        if (search.done) {
            fingerprints.write(search.slot, 0);
        }
    }
}

control RoomInStage(register<bit<32>> fingerprints, register<ticks_t> times,
                    in rtt_settings_t config, in bit<64> id, in ticks_t now, in bit<4> stage,
                    inout rtt_search_t search) {
    apply {
        if (!search.done && stage < config.stages) {
            bit<32> slot = rtt_slot(id, stage, config.slots_per_stage);
            bit<32> found;
            ticks_t sent;
            fingerprints.read(found, slot);
            times.read(sent, slot);
            search.done = found == 0 || now - sent > config.expiry;
            if (search.done || now - sent >= search.age) {
                search.slot = slot;
                search.age = now - sent;
            }
        }
    }
}

control FindRoom(register<bit<32>> fingerprints, register<ticks_t> times, in rtt_settings_t config,
                 in bit<64> id, in ticks_t now, out rtt_search_t search) {
    apply {
        search = { false, 0, 0 };
        RoomInStage.apply(fingerprints, times, config, id, now, 0, search);
        RoomInStage.apply(fingerprints, times, config, id, now, 1, search);
        RoomInStage.apply(fingerprints, times, config, id, now, 2, search);
        RoomInStage.apply(fingerprints, times, config, id, now, 3, search);
        RoomInStage.apply(fingerprints, times, config, id, now, 4, search);
        RoomInStage.apply(fingerprints, times, config, id, now, 5, search);
        RoomInStage.apply(fingerprints, times, config, id, now, 6, search);
        RoomInStage.apply(fingerprints, times, config, id, now, 7, search);
    }
}

control PassedInStage(register<bit<32>> senders, register<ticks_t> times,
                      register<bit<32>> latest_flows, register<ticks_t> latest_times,
                      in rtt_settings_t config, in bit<32> latest_slots, in bit<64> id,
                      in bit<4> stage, inout rtt_search_t search) {
    apply {
        if (!search.done && stage < config.stages) {
            bit<32> slot = rtt_slot(id, stage, config.slots_per_stage);
            bit<32> sender;
            bit<32> owner;
            ticks_t sent;
            ticks_t acknowledged;
            senders.read(sender, slot);
            times.read(sent, slot);
            latest_flows.read(owner, scale(sender, latest_slots));
            latest_times.read(acknowledged, scale(sender, latest_slots));
            if (sender == 0 || (sender == owner && sent < acknowledged)) {
                search.done = true;
                search.slot = slot;
            }
        }
    }
}

// Finds a record that no ACK will take any more.
#define FIND_PASSED(stage)                                                                  \
    PassedInStage.apply(senders, times, latest_flows, latest_times, config, extra.slots,    \
                        flow.data_id, stage, search)

control Rtt(in packet_t packet, in flow_t flow, in verdict_t verdict, out sample_t sample,
            out digest_t sent_digest) {
    register<bit<32>>(RTT_SLOTS) fingerprints;
    register<ticks_t>(RTT_SLOTS) times;
    register<count_t>(RTT_CELLS) tally;
    register<count_t>(1) unguarded;
    register<bit<32>>(RTT_SLOTS) senders;
    // Of a flow's latest sample: when its segment was sent, how often it has counted, and the
    // hidden ACKs since then.
    register<bit<32>>(GUARD_SLOTS) latest_flows;
    register<ticks_t>(GUARD_SLOTS) latest_times;
    register<ticks_t>(GUARD_SLOTS) latest_rtts;
    register<count_t>(GUARD_SLOTS) latest_uses;
    register<count_t>(GUARD_SLOTS) latest_hidden;
    // What the stand-ins add to each bin's squared weights, beyond 1 each.
    register<count_t>(HISTOGRAM_BINS) latest_squares;
    register<count_t>(LATEST_CELLS) latest_tally;
    LatestSettings() latest;
    Histogram(1) histogram;

    rtt_settings_t config = { 0, 0, 0, 0, 0, 0, 0 };

    action configure(bit<4> stages, bit<32> slots_per_stage, ticks_t expiry, ticks_t longest,
                     ticks_t slow_threshold, bit<32> shortest_length, bit<1> replace_oldest) {
        config = { stages, slots_per_stage, expiry, longest, slow_threshold, shortest_length,
                   replace_oldest };
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        settings.apply();
        rtt_search_t search;
        sample = { false, 0, 0, 0 };
        sent_digest = { 0, 0, 0, 0, 0, 0, 0 };

        latest_settings_t extra;
        latest.apply(extra);

        if (config.stages != 0 && (verdict.new_ack || verdict.hidden_ack || verdict.recovers)) {
            bit<32> tag = flow_tag(flow.reverse);
            bit<32> slot = scale(tag, extra.slots);
            bit<32> owner;
            count_t uses = 0;
            count_t count = 1;
            ticks_t sent = 0;
            latest_flows.read(owner, slot);
            if (verdict.new_ack) {
                TakeRecord.apply(fingerprints, config, flow.ack_id, search);
                if (search.done) {
                    times.read(sent, search.slot);
                    // A clock that stepped back gives a huge difference too.
                    sample.delay = packet.time - sent;
                    sample.taken = sample.delay <= config.longest;
                    if (!sample.taken) {
                        Add.apply(tally, RTT_IMPLAUSIBLE, 1);
                    }
                    sample.taken = sample.taken && sent >= verdict.guarded_since;
                }
                if (extra.slots != 0 && sample.taken) {
                    latest_flows.write(slot, tag);
                    latest_times.write(slot, sent);
                    latest_rtts.write(slot, sample.delay);
                    latest_uses.write(slot, 1);
                    latest_hidden.write(slot, 0);
                } else if (extra.slots != 0 && owner == tag) {
                    // So the stand-ins are thinned as the samples are.
                    latest_uses.write(slot, 0);
                }
            } else if (extra.stands_in == 1 && owner == tag) {
                latest_uses.read(uses, slot);
                latest_rtts.read(sample.delay, slot);
                latest_hidden.read(count, slot);
                count = count + (count_t) (bit<1>) verdict.hidden_ack;
                sample.taken = uses != 0 && count != 0 && verdict.recovers;
                latest_hidden.write(slot, sample.taken ? 0 : count);
            }

            if (sample.taken) {
                sample.weight = count * UNIT_WEIGHT;
                histogram.apply(sample.delay, sample.weight, 0, sample.bin);
                if (uses != 0) {
                    latest_uses.write(slot, uses + count);
                    Add.apply(latest_squares, sample.bin, count * (2 * uses + count - 1));
                    Add.apply(latest_tally, LATEST_STOOD_IN, count);
                } else if (sample.delay > config.slow_threshold) {
                    count_t number;
                    Add.apply(tally, RTT_SLOW, 1);
                    tally.read(number, RTT_SLOW);
                    digest<slow_sample_t>(1, { number, packet.destination, packet.source,
                                               packet.destination_port, packet.source_port,
                                               sample.delay });
                    sent_digest = { SLOW_SAMPLE_DIGEST, (bit<128>) number, packet.destination,
                                    packet.source, (bit<128>) packet.destination_port,
                                    (bit<128>) packet.source_port, (bit<128>) sample.delay };
                }
            }
        }

        if (config.stages != 0 && verdict.unguarded) {
            Add.apply(unguarded, 0, 1);
        }
        if (config.stages != 0 && verdict.new_data) {
            bit<32> outcome = RTT_RECORDED;
            search.done = false;
            if (verdict.unverified) {
                // A record of this very segment exposes a retransmission that the guard forgot.
                TakeRecord.apply(fingerprints, config, flow.data_id, search);
            }
            if (search.done) {
                outcome = RTT_AMBIGUOUS;
            } else if (packet.ip_length < config.shortest_length) {
                outcome = RTT_NOT_FULL_SIZE;
            } else {
                FindRoom.apply(fingerprints, times, config, flow.data_id, packet.time, search);
                if (!search.done && extra.reclaims == 1) {
                    FIND_PASSED(0); FIND_PASSED(1); FIND_PASSED(2); FIND_PASSED(3);
                    FIND_PASSED(4); FIND_PASSED(5); FIND_PASSED(6); FIND_PASSED(7);
                    Add.apply(latest_tally, LATEST_RECLAIMED, (count_t) (bit<1>) search.done);
                }
                if (!search.done) {
                    outcome = config.replace_oldest == 1 ? RTT_REPLACED : RTT_TABLE_FULL;
                }
                if (outcome != RTT_TABLE_FULL) {
                    fingerprints.write(search.slot, fingerprint(flow.data_id));
                    times.write(search.slot, packet.time);
                    if (extra.reclaims == 1) {
                        senders.write(search.slot, verdict.unheard ? 0 : flow_tag(flow.forward));
                    }
                }
            }
            Add.apply(tally, outcome, 1);
        }
    }
}

#endif
