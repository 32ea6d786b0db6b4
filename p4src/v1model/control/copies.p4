// Hides the further copies of a packet that a mirror port delivers, by making their kind OTHER.
//
// A copy equals a recent packet in all that a router leaves alone. A retransmission comes later, or
// has another IP id, or another checksum where there is no id.
#ifndef P4PULSE_COPIES_P4
#define P4PULSE_COPIES_P4

#include "../../shared/size.p4"
#include "../frame.p4"
#include "../hash.p4"
#include "../tally.p4"

control PacketId(in packet_t packet, in bit<16> ip_id, in bit<32> content, out bit<64> id) {
    Mix() source;
    Mix() destination;
    Mix() numbers;
    Mix() rest;

    apply {
        source.apply(packet.source[127:64] * GOLDEN + packet.source[63:0], id);
        destination.apply(id + packet.destination[127:64] * GOLDEN + packet.destination[63:0], id);
        bit<64> ports = packet.source_port ++ packet.destination_port ++ ip_id ++ 8w0 ++ packet.flags;
        // A packet has a token or sequence numbers, never both.
        numbers.apply(id + ports * GOLDEN + packet.token
                      + (packet.sequence ++ packet.acknowledgement), id);
        rest.apply(id + (packet.ip_length ++ content), id);
    }
}

// A merged capture may give the copy the earlier time.
bool near(in ticks_t first, in ticks_t second, in ticks_t window) {
    return first - second + window <= 2 * window;
}

// A checksum that equals any other.
const bit<32> ANY_CHECKSUM = 1 << 16;

// A host that leaves the checksum to its card fills in the sum of the pseudo-header.
control KnownChecksum(in packet_t packet, in marks_t marks, out bit<32> checksum) {
    @hidden action sum_pseudo_header() {
        bit<136> wide = (bit<136>) packet.source + (bit<136>) packet.destination
            + (bit<136>) marks.transport_length + (bit<136>) checksum;
        wide = (wide >> 64) + (bit<136>) wide[63:0];
        wide = (wide >> 32) + (bit<136>) wide[31:0];
        wide = (wide >> 16) + (bit<136>) wide[15:0];
        wide = (wide >> 16) + (bit<136>) wide[15:0];
        wide = (wide >> 16) + (bit<136>) wide[15:0];
        checksum = wide[31:0];
    }

    apply {
        checksum = ANY_CHECKSUM;
        if (marks.ip_id == 0) {
            checksum = packet.kind == kind_t.TCP ? 32w6 : 32w17;
            sum_pseudo_header();
            checksum = checksum == (bit<32>) marks.checksum ? ANY_CHECKSUM : (bit<32>) marks.checksum;
        }
    }
}

bool may_equal(in bit<32> checksum, in bit<32> other) {
    return checksum == other || (checksum | other) >= ANY_CHECKSUM;
}

control Copies(in marks_t marks, in bit<64> realm, inout packet_t packet) {
    register<bit<32>>(COPY_SLOTS) fingerprints;
    register<bit<32>>(COPY_SLOTS) checksums;
    register<ticks_t>(COPY_SLOTS) times;
    register<count_t>(1) tally;
    PacketId() packet_id;

    bit<32> stage_size = 0;
    ticks_t copy_window = 0;

    action configure(bit<32> slots_per_stage, ticks_t window) {
        stage_size = slots_per_stage;
        copy_window = window;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        settings.apply();
        if (stage_size != 0 && packet.kind != kind_t.OTHER) {
            bit<64> id;
            bit<32> checksum;
            packet_id.apply(packet, marks.ip_id, marks.content, id);
            KnownChecksum.apply(packet, marks, checksum);
            id = id + realm * GOLDEN;

            bit<32> slot = scale(draw(id, 0), stage_size);
            bit<32> other_slot = stage_size + scale(draw(id, 1), stage_size);
            bit<32> found;
            bit<32> other_found;
            bit<32> summed;
            bit<32> other_summed;
            ticks_t seen;
            ticks_t other_seen;
            fingerprints.read(found, slot);
            fingerprints.read(other_found, other_slot);
            checksums.read(summed, slot);
            checksums.read(other_summed, other_slot);
            times.read(seen, slot);
            times.read(other_seen, other_slot);
            if ((found == fingerprint(id) && may_equal(checksum, summed)
                        && near(packet.time, seen, copy_window))
                    || (other_found == fingerprint(id) && may_equal(checksum, other_summed)
                        && near(packet.time, other_seen, copy_window))) {
                Add.apply(tally, 0, 1);
                packet.kind = kind_t.OTHER;
            } else {
                // The older gives way, so a packet is seldom gone before its copy comes.
                if (packet.time - other_seen > packet.time - seen) {
                    slot = other_slot;
                }
                fingerprints.write(slot, fingerprint(id));
                checksums.write(slot, checksum);
                times.write(slot, packet.time);
            }
        }
    }
}

#endif
