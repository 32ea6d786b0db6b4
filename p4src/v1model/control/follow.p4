// Chooses the connections whose every packet is reported, so that the agent can diagnose them as
// it does a capture. The chance is 16 times higher for a connection to a prefix that has lately
// looked suspicious, and for one that shows a problem itself.
#ifndef P4PULSE_FOLLOW_P4
#define P4PULSE_FOLLOW_P4

#include "../../shared/packet.p4"
#include "../../shared/size.p4"
#include "../hash.p4"
#include "pace.p4"

// The place of a packet among the reported ones of its connection.
const bit<2> FOLLOW_FIRST = 1;
const bit<2> FOLLOW_NEXT = 2;
const bit<2> FOLLOW_LAST = 3;

const bit<8> SUSPICION_BITS = 4;
// These are in epochs. A silent connection keeps its slot for as long as the agent watches it.
const bit<32> SUSPECTED_FOR = 16;
const bit<32> SILENCE_HELD = 40;
const bit<32> OPENING_HELD = 2;
const bit<32> TURN_UNDER_PRESSURE = 32;

// What the cheap state of a connection shows about a packet.
struct hints_t {
    // Nothing is in flight that the agent would have to know about.
    bool    is_fresh_start;
    // It is a retransmission after a timeout, and no data is missing before the switch.
    bool    is_timeout;
    bool    is_established;
    // How long its sender had been silent, if it has new data and nothing was in flight; else 0.
    ticks_t pause;
}

control Follow(in packet_t packet, in details_t details, in flow_t flow, in hints_t hints,
               in fair_settings_t config, in bit<64> source_prefix, in bit<64> destination_prefix,
               in bit<32> lot, out bit<2> step) {
    register<bit<32>>(HEALTH_BUCKETS) owners;
    register<bit<32>>(HEALTH_BUCKETS) starts;
    register<bit<32>>(HEALTH_BUCKETS) holds;
    // The epoch of a connection's latest packet, and its packets in that epoch.
    register<bit<32>>(HEALTH_BUCKETS) epochs;
    register<bit<32>>(HEALTH_BUCKETS) loads;
    // By prefix: the epoch until which it is suspected, and the connections that it has offered.
    register<bit<32>>(HEALTH_BUCKETS) suspicions;
    register<bit<32>>(HEALTH_BUCKETS) prefix_epochs;
    register<bit<32>>(HEALTH_BUCKETS) prefix_loads;
    register<bit<32>>(PACE_CELLS) paces;
    Mix() connection_hash;

    ticks_t long_pause = 0;

    action configure(ticks_t slow_response) {
        long_pause = slow_response;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        step = 0;
        settings.apply();
        if (long_pause != 0 && details.has_window == 1) {
            // The end with the lower port is taken for the server.
            bool is_from_server = packet.source_port < packet.destination_port;
            bool is_reset = packet.flags & TCP_RST != 0;
            bool opens = packet.flags & (TCP_SYN | TCP_ACK | TCP_RST) == TCP_SYN;
            bool is_plain = packet.flags & (TCP_SYN | TCP_ACK | TCP_RST | TCP_FIN) == TCP_ACK;
            bool closes_window = is_plain && details.window == 0;
            bool ends_pause = hints.pause >= long_pause;
            bit<32> destination_bucket = scale(draw(destination_prefix, 0), config.buckets);
            if (hints.is_timeout) {
                suspicions.write(destination_bucket, config.epoch + SUSPECTED_FOR);
            } else if (closes_window || (is_reset && hints.is_established)
                       || (ends_pause && is_from_server)) {
                suspicions.write(scale(draw(source_prefix, 0), config.buckets),
                                 config.epoch + SUSPECTED_FOR);
            }

            bit<64> id;
            connection_hash.apply(flow.forward + flow.reverse, id);
            bit<32> slot = scale(draw(id, 0), config.buckets);
            bit<32> owner;
            owners.read(owner, slot);
            bool shows_problem = hints.is_timeout || closes_window;
            bool may_begin = opens || shows_problem
                || (is_plain && (hints.is_fresh_start || (ends_pause && !is_from_server)));
            if (owner == fingerprint(id) || may_begin) {
                pace_t pace;
                bit<32> start;
                bit<32> held_until;
                bit<32> epoch;
                bit<32> load;
                bit<32> suspected_until;
                ReadPace.apply(paces, config, true, pace);
                starts.read(start, slot);
                holds.read(held_until, slot);
                epochs.read(epoch, slot);
                loads.read(load, slot);
                suspicions.read(suspected_until, destination_bucket);
                bool is_spent = pace.sent >= pace.allowed + (pace.allowed >> 2);

                if (owner == fingerprint(id)) {
                    load = epoch == config.epoch ? load + 1 : 1;
                    step = FOLLOW_NEXT;
                    // A fast connection would take the whole budget, and so would old ones.
                    bool has_had_its_turn = load > pace.allowed >> 2
                        || (config.epoch - start > TURN_UNDER_PRESSURE && load > 16);
                    if (is_spent || (pace.pressure != 0 && has_had_its_turn)) {
                        step = FOLLOW_LAST;
                    }
                } else if (!is_spent && (owner == 0 || held_until - config.epoch > SILENCE_HELD)) {
                    // Under pressure, a prefix with many connections gives way to the others.
                    bit<8> shift = halvings(pace.pressure, lot);
                    bit<8> magnitude;
                    Weigh.apply(prefix_epochs, prefix_loads, config.epoch, destination_bucket,
                                magnitude);
                    shift = shift + (magnitude < shift ? magnitude : shift);
                    shift = shift > 31 ? 31 : shift;
                    if (shows_problem || suspected_until - config.epoch - 1 < SUSPECTED_FOR) {
                        shift = shift |-| SUSPICION_BITS;
                    }
                    if (scale(lot, 32w1 << shift) == 0) {
                        step = FOLLOW_FIRST;
                        load = 1;
                        starts.write(slot, config.epoch);
                    }
                }
                if (step != 0) {
                    owners.write(slot, step == FOLLOW_LAST ? 0 : fingerprint(id));
                    holds.write(slot,
                                config.epoch + (opens || is_reset ? OPENING_HELD : SILENCE_HELD));
                    epochs.write(slot, config.epoch);
                    loads.write(slot, load);
                }
                WritePace.apply(paces, step != 0, true, pace);
            }
        }
    }
}

#endif
