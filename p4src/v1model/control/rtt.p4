// TCP round-trip time: a multi-stage table of segments in flight, expired lazily.
#ifndef P4PULSE_RTT_P4
#define P4PULSE_RTT_P4

#include "../hash.p4"
#include "histogram.p4"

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

control Rtt(in packet_t packet, in flow_t flow, in verdict_t verdict, out sample_t sample,
            out bool digest_sent) {
    register<bit<32>>(RTT_SLOTS) fingerprints;
    register<ticks_t>(RTT_SLOTS) times;
    register<count_t>(RTT_CELLS) tally;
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
        digest_sent = false;

        if (config.stages != 0 && verdict.new_ack) {
            TakeRecord.apply(fingerprints, config, flow.ack_id, search);
            if (search.done) {
                ticks_t sent;
                times.read(sent, search.slot);
                // A clock that stepped back gives a huge difference too.
                ticks_t rtt = packet.time - sent;
                if (rtt > config.longest) {
                    Add.apply(tally, RTT_IMPLAUSIBLE, 1);
                } else {
                    bit<32> cell;
                    histogram.apply(rtt, UNIT_WEIGHT, 0, cell);
                    sample = { true, rtt, UNIT_WEIGHT, cell };
                    if (rtt > config.slow_threshold) {
                        count_t number;
                        Add.apply(tally, RTT_SLOW, 1);
                        tally.read(number, RTT_SLOW);
                        digest<slow_sample_t>(1, { number, packet.destination, packet.source,
                                                   packet.destination_port, packet.source_port,
                                                   rtt });
                        digest_sent = true;
                    }
                }
            }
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
                if (!search.done) {
                    outcome = config.replace_oldest == 1 ? RTT_REPLACED : RTT_TABLE_FULL;
                }
                if (outcome != RTT_TABLE_FULL) {
                    fingerprints.write(search.slot, fingerprint(flow.data_id));
                    times.write(search.slot, packet.time);
                }
            }
            Add.apply(tally, outcome, 1);
        }
    }
}

#endif
