// Out-of-order TCP segments by source prefix.
//
// Heavy flows keep a record in a PRECISION table. The other flows of a prefix take turns in one
// bucket of a sampling array, which follows the table in the same registers. A record that gives
// way is sent as a digest, and the agent scans those that stay.
#ifndef P4PULSE_REORDERING_P4
#define P4PULSE_REORDERING_P4

#include "../../shared/size.p4"
#include "../tally.p4"
#include "heavy.p4"
#include "order.p4"
#include "sketch.p4"

const bit<32> REORDERING_PACKETS = 0;
const bit<32> REORDERING_COMPARED = 1;
const bit<32> REORDERING_OUT_OF_ORDER = 2;
const bit<32> REORDERING_RECORDS = 3;
const bit<32> REORDERING_REPORTS = 4;
const bit<32> REORDERING_DEFERRED = 5;
const bit<32> REORDERING_CELLS = 6;

struct reorder_report_t {
    // Counts from 1. A gap shows a loss.
    count_t  number;
    // Of the record, so that the agent can leave out what a scan has counted.
    count_t  serial;
    bit<128> sender;
    count_t  packets;
    count_t  out_of_order;
}

struct sampling_settings_t {
    bit<32> buckets;
    // T, C and R.
    ticks_t stale_after;
    count_t max_packets;
    count_t report_at;
}

// A port and an address take three cells.
#define WRITE_ENDPOINT(cells, slot, port, address) \
    cells.write(3 * slot, (count_t) (port ++ address[127:96])); \
    cells.write(3 * slot + 1, (count_t) address[95:48]); \
    cells.write(3 * slot + 2, (count_t) address[47:0])

control ReadAddress(register<count_t> cells, in bit<32> slot, out bit<128> address) {
    apply {
        count_t high;
        count_t middle;
        count_t low;
        cells.read(high, 3 * slot);
        cells.read(middle, 3 * slot + 1);
        cells.read(low, 3 * slot + 2);
        address = high[31:0] ++ middle[47:0] ++ low[47:0];
    }
}

control PrefixId(in bit<128> address, in bit<8> ipv4_host_bits, in bit<8> ipv6_host_bits,
                 out bit<64> id) {
    Mix() upper_half;
    Mix() whole;

    apply {
        bit<8> host_bits = address[127:32] == 0xffff ? ipv4_host_bits : ipv6_host_bits;
        bit<128> prefix = address >> host_bits << host_bits;
        upper_half.apply(prefix[127:64], id);
        whole.apply(prefix[63:0] ^ id, id);
    }
}

// Which flows the records follow. Skipping some keeps the digests within a budget.
control Admission(in bit<64> flow_id, out bool is_skipped, out bool by_prefix) {
    action configure(bit<16> skip_mask, bit<1> excludes_prefix) {
        is_skipped = (bit<16>) draw(flow_id, 9) & skip_mask != 0;
        by_prefix = excludes_prefix == 1;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        is_skipped = false;
        by_prefix = false;
        settings.apply();
    }
}

// A pass can send one digest. If one was `sent`, a record with something to report stays for now.
control Reordering(in packet_t packet, in flow_t flow, inout digest_t sent) {
    register<bit<32>>(REORDER_SLOTS) owners;
    register<bit<32>>(REORDER_SLOTS) marks;
    register<bit<32>>(REORDER_SLOTS) highest_ends;
    register<ticks_t>(REORDER_SLOTS) times;
    register<count_t>(REORDER_SLOTS) serials;
    register<count_t>(REORDER_SLOTS) packets;
    register<count_t>(REORDER_SLOTS) out_of_order;
    register<count_t>(REORDER_SLOTS * 3) senders;
    register<count_t>(HEAVY_SLOTS * 3) receivers;
    register<bit<32>>(HEAVY_SLOTS) weights;
    register<bit<32>>(HEAVY_SLOTS) prefixes;
    register<count_t>(REORDERING_CELLS) tally;
    Admission() admission;
    Sketch() sketch;
    PrefixId() prefix_hash;
    Mix() lottery;

    bit<2> order_definition = 0;
    bool   skips_local = false;
    bool   reports_all = false;
    bit<8> ipv4_host = 0;
    bit<8> ipv6_host = 0;
    // The share of out-of-order packets above which a heavy flow is reported, in 65,536ths.
    count_t heavy_share = 0;
    sampling_settings_t sampling = { 0, 0, 0, 0 };
    heavy_settings_t heavy = { 0, 0, 0 };

    action configure(bit<2> definition, bit<1> remote_only, bit<1> every_eviction,
                     bit<8> ipv4_host_bits, bit<8> ipv6_host_bits,
                     bit<32> buckets, ticks_t stale_after, count_t max_packets, count_t report_at,
                     bit<4> stages, bit<32> slots_per_stage, ticks_t idle, count_t heavy_threshold) {
        order_definition = definition;
        skips_local = remote_only == 1;
        reports_all = every_eviction == 1;
        ipv4_host = ipv4_host_bits;
        ipv6_host = ipv6_host_bits;
        sampling = { buckets, stale_after, max_packets, report_at };
        heavy = { stages, slots_per_stage, idle };
        heavy_share = heavy_threshold;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        if (packet.kind == kind_t.TCP && packet.flags & TCP_RST == 0
                && (packet.payload_length != 0 || packet.flags & TCP_SYN != 0)) {
            settings.apply();
        }
        if (order_definition != 0 && !(skips_local && flow.from_local)) {
            bit<32> own = fingerprint(flow.forward);
            bit<64> prefix_id;
            heavy_search_t search;
            prefix_hash.apply(packet.source, ipv4_host, ipv6_host, prefix_id);
            FindHeavy.apply(owners, weights, times, prefixes, heavy, prefix_id, flow.forward,
                            packet.time, search);
            bool is_skipped;
            bool by_prefix;
            admission.apply(flow.forward, is_skipped, by_prefix);
            bool is_shut_out = is_skipped || (by_prefix && search.has_prefix);

            bit<32> owner;
            bool in_bucket = false;
            bit<32> bucket = (bit<32>) heavy.stages * heavy.slots_per_stage
                + scale(draw(prefix_id, 8), sampling.buckets);
            if (sampling.buckets != 0) {
                owners.read(owner, bucket);
                in_bucket = owns(flow.forward, owner);
            }

            bool is_heavy = search.found;
            if (packet.payload_length != 0) {
                count_t number;
                Add.apply(tally, REORDERING_PACKETS, 1);
                tally.read(number, REORDERING_PACKETS);
                if (!is_heavy && heavy.stages != 0) {
                    // Random admission: one chance in the lightest weight plus 1.
                    bit<64> lot;
                    lottery.apply(flow.forward + (bit<64>) number, lot);
                    is_heavy = scale(lot[63:32], search.weight + 1) == 0;
                }
            }

            // After a SYN, or packets that the bucket did not see, the next has no predecessor.
            if (search.found && packet.flags & TCP_SYN != 0) {
                owners.write(search.slot, own - 1);
            }
            if (in_bucket && (is_heavy || is_shut_out || packet.flags & TCP_SYN != 0)) {
                owners.write(bucket, own - 1);
            }

            if (packet.payload_length != 0
                    && (is_heavy || (sampling.buckets != 0 && !is_shut_out))) {
                bit<32> slot = is_heavy ? search.slot : bucket;
                count_t counted;
                count_t disordered;
                owners.read(owner, slot);
                packets.read(counted, slot);
                out_of_order.read(disordered, slot);
                bool follows = owns(flow.forward, owner);

                if (!follows) {
                    ticks_t seen;
                    times.read(seen, slot);
                    bool suspicious = disordered >= sampling.report_at;
                    bool gives_way = owner == 0 || suspicious || counted > sampling.max_packets
                        || packet.time - seen > sampling.stale_after;
                    if (is_heavy) {
                        suspicious = disordered << 16 > counted * heavy_share;
                        gives_way = true;
                    }
                    bool reports = counted != 0 && (suspicious || reports_all);

                    if (gives_way && reports && sent.which != 0) {
                        Add.apply(tally, REORDERING_DEFERRED, 1);
                    } else if (gives_way) {
                        count_t serial;
                        if (reports) {
                            count_t report_number;
                            bit<128> sender;
                            Add.apply(tally, REORDERING_REPORTS, 1);
                            tally.read(report_number, REORDERING_REPORTS);
                            serials.read(serial, slot);
                            ReadAddress.apply(senders, slot, sender);
                            digest<reorder_report_t>(
                                1, { report_number, serial, sender, counted, disordered });
                            sent = { REORDER_DIGEST, (bit<128>) report_number, (bit<128>) serial,
                                     sender, (bit<128>) counted, (bit<128>) disordered, 0 };
                        }
                        // A scan trusts a slot whose serial is the same, and not 0, before and after.
                        serials.write(slot, 0);
                        packets.write(slot, 0);
                        out_of_order.write(slot, 0);
                        WRITE_ENDPOINT(senders, slot, packet.source_port, packet.source);
                        if (is_heavy) {
                            WRITE_ENDPOINT(receivers, slot, packet.destination_port,
                                           packet.destination);
                            prefixes.write(slot, fingerprint(prefix_id));
                        }
                        Add.apply(tally, REORDERING_RECORDS, 1);
                        tally.read(serial, REORDERING_RECORDS);
                        serials.write(slot, serial);
                        follows = true;
                    }
                }

                if (follows) {
                    order_t order = { 0, 0, false, false };
                    marks.read(order.mark, slot);
                    highest_ends.read(order.highest_end, slot);
                    Order.apply(packet, order_definition, owner == own, order);
                    owners.write(slot, own);
                    marks.write(slot, order.mark);
                    highest_ends.write(slot, order.highest_end);
                    times.write(slot, packet.time);
                    if (is_heavy && search.weight != HEAVIEST) {
                        weights.write(slot, search.weight + 1);
                    }
                    if (order.compared) {
                        Add.apply(packets, slot, 1);
                        Add.apply(tally, REORDERING_COMPARED, 1);
                        sketch.apply(prefix_id);
                    }
                    if (order.out_of_order) {
                        Add.apply(out_of_order, slot, 1);
                        Add.apply(tally, REORDERING_OUT_OF_ORDER, 1);
                    }
                }
            }
        }
    }
}

#endif
