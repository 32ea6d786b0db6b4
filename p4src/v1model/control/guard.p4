// Keeps retransmissions, keep-alives, resets and ACKs after a hole from giving samples.
//
// Each direction of a flow has `high`, the highest end sent, and `floor`. Only an ACK above the
// floor answers a segment beyond doubt. A flow whose numbers jump starts afresh.
//
// A flow holds its slot while it has data in flight. Another flow then tries its second slot, and
// if that is held too, its segments are not timed. Without the settings of `holding`, the other
// flow takes the first slot instead.
#ifndef P4PULSE_GUARD_P4
#define P4PULSE_GUARD_P4

#include "../../shared/size.p4"
#include "../hash.p4"
#include "../tally.p4"

const bit<32> GUARD_REPEATED = 0;
const bit<32> GUARD_EVICTED = 1;
const bit<32> GUARD_CELLS = 2;

const bit<32> LARGEST_TCP_WINDOW = 1 << 30;
const bit<32> LARGEST_UNSCALED_WINDOW = 0xffff;
const bit<32> LARGEST_FIRST_WINDOW = 1 << 18;

control Holding(out ticks_t patience) {
    // A flow that has sent nothing for this long loses its slot although it has data in flight.
    action configure(ticks_t longest_silence) {
        patience = longest_silence;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        patience = 0;
        settings.apply();
    }
}

// A flow's second slot if it is there, and otherwise its first.
control FindSlot(register<bit<32>> owners, in bit<64> id, in bit<32> slot_count, out bit<32> slot) {
    apply {
        bit<32> owner;
        slot = scale(draw(id, 1), slot_count);
        owners.read(owner, slot);
        if (owner != fingerprint(id)) {
            slot = scale(draw(id, 0), slot_count);
        }
    }
}

#define READ_WHETHER_HELD \
    owners.read(owner, slot); \
    highs.read(high, slot); \
    last_acks.read(last_ack, slot); \
    last_times.read(last_time, slot); \
    verdict.unguarded = owner != 0 && last_time != 0 && after(high, last_ack) \
        && packet.time - last_time < patience

control Guard(in packet_t packet, in flow_t flow, out verdict_t verdict) {
    register<bit<32>>(GUARD_SLOTS) owners;
    register<bit<32>>(GUARD_SLOTS) initials;
    register<bit<32>>(GUARD_SLOTS) highs;
    register<bit<32>>(GUARD_SLOTS) floors;
    // The high before a jump. A segment that starts there shows that the jump was a stray one.
    register<bit<32>>(GUARD_SLOTS) spares;
    register<bit<32>>(GUARD_SLOTS) last_acks;
    // When the flow got its slot, and when it last sent a segment; 0 after a reset.
    register<ticks_t>(GUARD_SLOTS) first_times;
    register<ticks_t>(GUARD_SLOTS) last_times;
    register<count_t>(GUARD_CELLS) tally;
    register<count_t>(1) unguarded;
    register<count_t>(1) packets;
    Holding() holding;
    FindSlot() find_own;
    FindSlot() find_peer;

    bit<32> slot_count = 1;

    action configure(bit<32> slots) {
        slot_count = slots;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        verdict = { false, false, false, packet.acknowledgement, false, false, false, false, 0 };
        if (packet.kind == kind_t.TCP) {
            ticks_t patience;
            settings.apply();
            holding.apply(patience);
            Add.apply(packets, 0, 1);
            bit<32> slot;
            bit<32> peer_slot;
            find_own.apply(owners, flow.forward, slot_count, slot);
            find_peer.apply(owners, flow.reverse, slot_count, peer_slot);
            bit<32> owner;
            bit<32> peer;
            bit<32> high;
            bit<32> peer_high;
            owners.read(owner, slot);
            owners.read(peer, peer_slot);
            highs.read(high, slot);
            highs.read(peer_high, peer_slot);
            bool is_known = owner == fingerprint(flow.forward);
            bool knows_peer = peer == fingerprint(flow.reverse);
            bool is_syn = packet.flags & TCP_SYN != 0;
            bool is_keep_alive = is_known && packet.sequence == high - 1
                && packet.payload_length <= 1 && packet.flags & (TCP_SYN | TCP_FIN) == 0;
            bit<32> initial;
            bit<32> floor;
            bit<32> last_ack;

            if (packet.flags & TCP_RST != 0) {
                // The next SYN is a new one, even with the same number.
                if (is_known) {
                    initials.write(slot, high);
                    last_times.write(slot, 0);
                }
                if (knows_peer) {
                    initials.write(peer_slot, peer_high);
                    last_times.write(peer_slot, 0);
                }
            } else {
                if (packet.flags & TCP_ACK != 0) {
                    verdict.new_ack = !is_keep_alive && (knows_peer || patience == 0);
                    if (knows_peer) {
                        if (patience != 0) {
                            first_times.read(verdict.guarded_since, peer_slot);
                        }
                        initials.read(initial, peer_slot);
                        floors.read(floor, peer_slot);
                        last_acks.read(last_ack, peer_slot);
                        last_acks.write(peer_slot, packet.acknowledgement);
                        if (packet.acknowledgement == peer_high) {
                            verdict.syn_end = initial + 1;
                        }
                        if (packet.acknowledgement == last_ack
                                || !after(packet.acknowledgement, floor)) {
                            verdict.new_ack = false;
                            verdict.hidden_ack = !is_keep_alive
                                && flow.segment_end == packet.sequence
                                && after(peer_high, packet.acknowledgement);
                            verdict.recovers = packet.acknowledgement != last_ack
                                || after(floor, packet.acknowledgement);
                        } else if (after(packet.acknowledgement, peer_high)) {
                            floors.write(peer_slot, peer_high);
                        } else {
                            floors.write(peer_slot, packet.acknowledgement);
                        }
                    }
                }

                if (flow.from_local && flow.segment_end != packet.sequence && !is_known) {
                    ticks_t last_time;
                    READ_WHETHER_HELD;
                    if (verdict.unguarded) {
                        slot = scale(draw(flow.forward, 1), slot_count);
                        READ_WHETHER_HELD;
                    }
                }

                if (verdict.unguarded) {
                    Add.apply(unguarded, 0, 1);
                } else if (flow.segment_end == packet.sequence) {
                    if (is_keep_alive) {
                        floors.write(slot, high);
                    }
                } else if (flow.from_local) {
                    bit<32> spare;
                    initials.read(initial, slot);
                    floors.read(floor, slot);
                    spares.read(spare, slot);
                    last_acks.read(last_ack, slot);
                    last_times.write(slot, packet.time);
                    bool is_new = !is_known || (is_syn && packet.sequence != initial);
                    bool was_acknowledged = last_ack - flow.segment_end < LONGEST_JUMP;
                    // Nobody repeats old data with nothing in flight, unless the ports are reused.
                    verdict.unverified = is_new || is_jump(packet.sequence, high)
                        || (packet.sequence == spare && spare != high)
                        || (was_acknowledged && last_ack == high && flow.segment_end != high);
                    verdict.new_data = verdict.unverified || after(flow.segment_end, high);
                    verdict.unheard = !verdict.unverified && high - initial > LARGEST_FIRST_WINDOW
                        && (last_ack == initial || last_ack == initial - LARGEST_TCP_WINDOW);

                    if (!verdict.new_data || (was_acknowledged && !is_new && !is_syn)) {
                        Add.apply(tally, GUARD_REPEATED, 1);
                    }
                    if (verdict.unverified) {
                        if (!is_known && owner != 0) {
                            Add.apply(tally, GUARD_EVICTED, 1);
                        }
                        if (!is_known) {
                            first_times.write(slot, packet.time);
                        }
                        if (knows_peer && is_syn && packet.flags & TCP_ACK == 0) {
                            owners.write(peer_slot, 0);
                        }
                        floor = packet.sequence;
                        if (!is_syn) {
                            // Earlier segments may still be in flight.
                            floor = floor - LARGEST_TCP_WINDOW;
                        }
                        owners.write(slot, fingerprint(flow.forward));
                        initials.write(slot, packet.sequence);
                        floors.write(slot, floor);
                        if (is_new) {
                            last_acks.write(slot, floor);
                        }
                    } else if (after(high, packet.sequence)) {
                        floors.write(slot, high);
                    }
                    if (verdict.new_data) {
                        spare = flow.segment_end;
                        if (is_known && (verdict.unverified
                                || after(packet.sequence, high + LARGEST_UNSCALED_WINDOW))) {
                            spare = high;
                        }
                        spares.write(slot, spare);
                        highs.write(slot, flow.segment_end);
                    }
                }
            }
        }
    }
}

#endif
