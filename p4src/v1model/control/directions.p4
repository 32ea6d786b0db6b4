// Keeps a little state for both directions of every TCP connection for which there is a slot.
#ifndef P4PULSE_DIRECTIONS_P4
#define P4PULSE_DIRECTIONS_P4

#include "follow.p4"
#include "sequence.p4"

// What that state shows about one packet.
struct signals_t {
    bool    has_slot;
    bit<1>  is_data;
    bit<2>  trouble;
    bit<32> high;
    // The round trips from the switch to each end, or 0, and a bit for each that is new.
    ticks_t source_leg;
    ticks_t destination_leg;
    bit<2>  fresh;
    hints_t hints;
}

// Updates `own`, the direction of the packet, and `peer`, the other one. Each is what its slot holds.
control Track(in packet_t packet, in details_t details, in flow_t flow, in bool shares_slot,
              in ticks_t ms, in bit<1> coin, inout direction_t own, inout direction_t peer,
              out bool has_peer, inout signals_t signals) {
    apply {
        bool is_syn = packet.flags & TCP_SYN != 0;
        bool is_own = own.owner == fingerprint(flow.forward);
        has_peer = peer.owner == fingerprint(flow.reverse) && !shares_slot;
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
        } else if (shares_slot && own.owner == fingerprint(flow.reverse)) {
            starts_anew = false;
        }
        if (starts_anew) {
            own = { fingerprint(flow.forward), packet.sequence, 0, 0, 0, packet.sequence, 0, 0,
                    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 };
            is_own = true;
            idle = 0;
            signals.hints.is_fresh_start = !has_peer;
        }

        if (has_peer && packet.flags & TCP_ACK != 0 && !is_keep_alive
                && !is_jump(packet.acknowledgement, peer.high)) {
            TimeLeg.apply(packet, details, is_own && own.was_full_size == 1, ms, peer);
            if (!after(peer.boundary, packet.acknowledgement)) {
                NextStretch.apply(peer);
            }
        }
        if (is_own) {
            if (own.has_ack == 0 && !is_syn && packet.time - own.timestamp_at > 1000 * ms
                    && !has_peer) {
                // Where no ACK passes, a stretch ends by the clock.
                own.later_has_hole = own.later_has_hole | own.earlier_has_hole;
                own.timestamp_at = packet.time;
                own.echo_step = 0;
                NextStretch.apply(own);
            }
            own.seen = packet.time;
            if (!is_syn) {
                // If the SYN is still being timed, the switch has missed its answer.
                own.timing = own.timing & ~own.timing_syn;
                own.established = 1;
                own.awaits_peer = 0;
            }
            if (is_keep_alive) {
                own.timing = 0;
            } else if (flow.segment_end != packet.sequence) {
                if (packet.sequence == own.high && own.acked == own.high
                        && packet.payload_length != 0) {
                    signals.hints.pause = idle;
                }
                Sent.apply(packet, flow, ms, coin, own, signals.trouble, signals.high);
                signals.hints.is_timeout = signals.trouble == REPEAT && idle >= 200 * ms
                    && own.earlier_has_hole | own.later_has_hole == 0;
                own.was_full_size = (bit<1>) (packet.payload_length >= SHORTEST_FULL_SIZE
                                              && packet.flags & TCP_PSH == 0);
            }
            if (has_peer) {
                NoteTimestamp.apply(packet, details, ms, own);
            }
            signals.is_data = (bit<1>) (packet.payload_length != 0 && !is_keep_alive);
            signals.destination_leg = own.latest;
            signals.fresh[0:0] = own.fresh & ~own.awaits_peer;
            own.fresh = own.fresh & own.awaits_peer;
        }
        if (has_peer && !is_syn) {
            signals.source_leg = peer.latest;
            signals.fresh[1:1] = peer.fresh & ~peer.awaits_peer;
            peer.fresh = peer.fresh & peer.awaits_peer;
        }
        signals.has_slot = is_own;
    }
}

#endif
