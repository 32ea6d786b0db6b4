// QUIC round-trip time: the time between two edges of the spin bit in one direction.
//
// An end that does not spin may send random bits, which its peer then echoes. So each direction
// must prove that it is no coin. A guess of its next bit gains 0.8 bits of evidence when right and
// loses 2 when wrong, a bet that no coin can expect to win.
#ifndef P4PULSE_QUIC_P4
#define P4PULSE_QUIC_P4

#include "../hash.p4"
#include "histogram.p4"

const bit<32> QUIC_PACKETS = 0;
const bit<32> QUIC_NO_SLOT = 1;
const bit<32> QUIC_UNPROVEN = 2;
const bit<32> QUIC_IRREGULAR = 3;
const bit<32> QUIC_CELLS = 4;

// Evidence counts in fifths of a bit.
const bit<32> EVIDENCE_AT_START = 320;
const bit<32> RIGHT_GUESS = 4;
const bit<32> WRONG_GUESS = 10;
const bit<32> PROVEN = EVIDENCE_AT_START + 80;
const bit<32> PROVEN_ALONE = EVIDENCE_AT_START + 160;
const bit<32> MOST_EVIDENCE = EVIDENCE_AT_START + 200;

// The regular edges in a row that make a sample.
const bit<32> STEADY = 3;

struct quic_settings_t {
    bit<32> slots;
    ticks_t longest;
    // 65,536 matches no port.
    bit<17> port_0;
    bit<17> port_1;
    bit<17> port_2;
    bit<17> port_3;
}

bool is_quic_port(in quic_settings_t config, in bit<16> port) {
    return (bit<17>) port == config.port_0 || (bit<17>) port == config.port_1
        || (bit<17>) port == config.port_2 || (bit<17>) port == config.port_3;
}

// Versions 1 and 2, and the drafts.
bool is_quic_version(in bit<32> version) {
    return version == 1 || version == 0x6b3343cf || version[31:8] == 0xff0000;
}

control Quic(in packet_t packet, in flow_t flow) {
    // For each connection. Its last flipper is the side of its last edge plus 1, or 0.
    register<bit<32>>(QUIC_SLOTS) owners;
    register<ticks_t>(QUIC_SLOTS) times;
    register<bit<32>>(QUIC_SLOTS) last_flippers;
    // For each of its two sides. A run is the packets between two edges; 0 marks a silent side.
    register<bit<32>>(QUIC_SLOTS * 2) spins;
    register<bit<32>>(QUIC_SLOTS * 2) runs;
    register<bit<32>>(QUIC_SLOTS * 2) last_runs;
    register<bit<32>>(QUIC_SLOTS * 2) expected_runs;
    register<bit<32>>(QUIC_SLOTS * 2) evidence;
    register<bit<32>>(QUIC_SLOTS * 2) streaks;
    register<ticks_t>(QUIC_SLOTS * 2) edges;
    register<ticks_t>(QUIC_SLOTS * 2) periods;
    register<count_t>(QUIC_CELLS) tally;
    Histogram(1) histogram;
    Mix() connection_hash;

    quic_settings_t config = { 0, 0, 0, 0, 0, 0 };

    action configure(bit<32> slots, ticks_t longest,
                     bit<17> port_0, bit<17> port_1, bit<17> port_2, bit<17> port_3) {
        config = { slots, longest, port_0, port_1, port_2, port_3 };
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        if (packet.kind == kind_t.DATAGRAM) {
            settings.apply();
        }
        if (config.slots != 0) {
            bit<64> id;
            bit<32> owner;
            ticks_t seen;
            connection_hash.apply(flow.forward + flow.reverse, id);
            bit<32> slot = scale(draw(id, 0), config.slots);
            owners.read(owner, slot);
            times.read(seen, slot);

            // A handshake shows QUIC on any port. Past it, only the port and the fixed bit do.
            bool is_short = packet.token[39:39] == 0;
            bool is_handshake = !is_short && is_quic_version(packet.token[31:0]);
            bool is_known = owner == fingerprint(id);
            bool is_quic = is_handshake || (is_short && (is_known || (packet.token[38:38] == 1
                && (is_quic_port(config, packet.source_port)
                    || is_quic_port(config, packet.destination_port)))));

            if (is_quic) {
                Add.apply(tally, QUIC_PACKETS, 1);
                if (!is_known && owner != 0 && packet.time - seen <= config.longest) {
                    Add.apply(tally, QUIC_NO_SLOT, 1);
                    is_quic = false;
                } else {
                    times.write(slot, packet.time);
                    if (!is_known || is_handshake) {
                        owners.write(slot, fingerprint(id));
                        last_flippers.write(slot, 0);
                        runs.write(2 * slot, 0);
                        runs.write(2 * slot + 1, 0);
                    }
                }
            }

            if (is_quic && is_short) {
                bit<32> side = 2 * slot + (bit<32>) (bit<1>) (flow.forward < flow.reverse);
                bit<32> spin = (bit<32>) packet.token[37:37];
                bit<32> last_spin;
                bit<32> run;
                spins.read(last_spin, side);
                spins.write(side, spin);
                runs.read(run, side);

                if (run == 0) {
                    runs.write(side, 1);
                    last_runs.write(side, 0);
                    expected_runs.write(side, 0);
                    evidence.write(side, EVIDENCE_AT_START);
                    streaks.write(side, 0);
                    edges.write(side, packet.time);
                    periods.write(side, 0);
                } else {
                    // The guess: the bit holds, unless this run has reached the last two's length.
                    bit<32> expected_run;
                    bit<32> proof;
                    expected_runs.read(expected_run, side);
                    evidence.read(proof, side);
                    if ((spin != last_spin) != (run == expected_run)) {
                        proof = proof > WRONG_GUESS ? proof - WRONG_GUESS : 0;
                    } else if (proof < MOST_EVIDENCE) {
                        proof = proof + RIGHT_GUESS;
                    }
                    evidence.write(side, proof);

                    if (spin == last_spin) {
                        runs.write(side, run + 1);
                    } else {
                        bit<32> last_run;
                        last_runs.read(last_run, side);
                        expected_runs.write(side, run == last_run ? run : 0);
                        last_runs.write(side, run);
                        runs.write(side, 1);

                        bit<32> peer_run;
                        bit<32> peer_proof;
                        bit<32> last_flipper;
                        bit<32> streak;
                        ticks_t edge;
                        ticks_t last_period;
                        runs.read(peer_run, side ^ 1);
                        evidence.read(peer_proof, side ^ 1);
                        last_flippers.read(last_flipper, slot);
                        streaks.read(streak, side);
                        edges.read(edge, side);
                        periods.read(last_period, side);
                        ticks_t period = packet.time - edge;

                        // A late packet makes edges that come too soon, or out of turn.
                        if (period > config.longest || period < last_period >> 2
                                || (peer_run != 0 && last_flipper == side + 1)) {
                            streak = 0;
                        } else if (streak < STEADY) {
                            streak = streak + 1;
                        }
                        last_flippers.write(slot, side + 1);
                        streaks.write(side, streak);
                        edges.write(side, packet.time);
                        periods.write(side, period);

                        bool is_proven = proof >= PROVEN_ALONE;
                        if (peer_run != 0) {
                            is_proven = proof >= PROVEN && peer_proof >= PROVEN;
                        }
                        if (flow.from_local) {
                            bit<32> cell;
                            if (!is_proven) {
                                Add.apply(tally, QUIC_UNPROVEN, 1);
                            } else if (streak < STEADY) {
                                Add.apply(tally, QUIC_IRREGULAR, 1);
                            } else {
                                histogram.apply(period, UNIT_WEIGHT, 0, cell);
                            }
                        }
                    }
                }
            }
        }
    }
}

#endif
