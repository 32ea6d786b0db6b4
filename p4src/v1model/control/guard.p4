// Keeps retransmissions, keep-alives and ACKs after a hole from giving samples.
//
// Each direction of a flow has `high`, the highest end sent, and `floor`. Only an ACK above the
// floor answers a segment beyond doubt. A flow that finds its slot taken starts afresh in it.
#ifndef P4PULSE_GUARD_P4
#define P4PULSE_GUARD_P4

#include "../../shared/size.p4"
#include "../hash.p4"
#include "../tally.p4"

const bit<32> GUARD_REPEATED = 0;
const bit<32> GUARD_EVICTED = 1;
const bit<32> GUARD_CELLS = 2;

const bit<32> LARGEST_TCP_WINDOW = 1 << 30;

control Guard(in packet_t packet, in flow_t flow, out verdict_t verdict) {
    register<bit<32>>(GUARD_SLOTS) owners;
    register<bit<32>>(GUARD_SLOTS) initials;
    register<bit<32>>(GUARD_SLOTS) highs;
    register<bit<32>>(GUARD_SLOTS) floors;
    register<count_t>(GUARD_CELLS) tally;

    bit<32> slot_count = 1;

    action configure(bit<32> slots) {
        slot_count = slots;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        verdict = { false, false, false };
        if (packet.kind == kind_t.TCP) {
            settings.apply();
            bit<32> slot;
            bit<32> owner;
            bit<32> floor;

            if (packet.flags & TCP_ACK != 0) {
                slot = scale(draw(flow.reverse, 0), slot_count);
                owners.read(owner, slot);
                floors.read(floor, slot);
                if (owner != fingerprint(flow.reverse)) {
                    // Refusing here would hide long delays, whose state is the likeliest to be gone.
                    verdict.new_ack = true;
                } else if (after(packet.acknowledgement, floor)) {
                    verdict.new_ack = true;
                    floors.write(slot, packet.acknowledgement);
                }
            }

            if (flow.from_local && flow.segment_end != packet.sequence
                    && packet.flags & TCP_RST == 0) {
                bit<32> initial;
                bit<32> high;
                slot = scale(draw(flow.forward, 0), slot_count);
                owners.read(owner, slot);
                initials.read(initial, slot);
                highs.read(high, slot);
                floors.read(floor, slot);
                verdict.unverified = owner != fingerprint(flow.forward);
                if (verdict.unverified
                        || (packet.flags & TCP_SYN != 0 && packet.sequence != initial)) {
                    if (verdict.unverified && owner != 0) {
                        Add.apply(tally, GUARD_EVICTED, 1);
                    }
                    verdict.new_data = true;
                    owners.write(slot, fingerprint(flow.forward));
                    initials.write(slot, packet.sequence);
                    highs.write(slot, flow.segment_end);
                    floor = packet.sequence;
                    if (packet.flags & TCP_SYN == 0) {
                        // The flow may have lost its slot with earlier segments still in flight.
                        floor = floor - LARGEST_TCP_WINDOW;
                    }
                    floors.write(slot, floor);
                } else {
                    if (after(high, packet.sequence) && after(high, floor)) {
                        floors.write(slot, high);
                    }
                    if (after(flow.segment_end, high)) {
                        verdict.new_data = true;
                        highs.write(slot, flow.segment_end);
                    } else {
                        Add.apply(tally, GUARD_REPEATED, 1);
                    }
                }
            }
        }
    }
}

#endif
