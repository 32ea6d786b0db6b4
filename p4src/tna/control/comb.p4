// One end of FineComb's links, as on v1model, with one bank and sums of 32 bits. A link lives in
// the pipe of its ingress port.
#ifndef P4PULSE_TNA_COMB_P4
#define P4PULSE_TNA_COMB_P4

#include "../filter.p4"
#include "../hash.p4"
#include "../packet.p4"
#include "../size.p4"
#include "../sync.p4"
#include "../wide.p4"

#define HALF_BITS (LINK_BITS + 1)
#define CELL_BITS (HALF_BITS + BUCKET_BITS)

typedef bit<LINK_BITS> link_t;
typedef bit<HALF_BITS> half_t;
typedef bit<CELL_BITS> comb_cell_t;

struct crossing_t {
    // Decides whether the packet is sampled.
    bit<32> lot;
    // Its top bits choose the bucket.
    bit<32> digest;
    ticks_t time;
}

struct placing_t {
    bool     is_member;
    bool     is_known_sync;
    bool     is_sampled;
    PortId_t sync_port;
    link_t   row;
    bit<32>  sequence;
}

struct label_t {
    bit<32> generation;
    bit<32> number;
}

struct tagged_t {
    bit<32> sequence;
    bit<32> count;
}

struct sums_t {
    bit<32> digest;
    ticks_t time;
}

// The sums of one CRC cannot tell a flow's packets apart, so an addition breaks the linearity.
control PacketId(in packet_t packet, in ticks_t now, out crossing_t crossing) {
    CRC(first_hash, 32, CRC_IEEE);
    CRC(second_hash, 32, CRC_CASTAGNOLI);
    CRC(last_hash, 32, CRC_IEEE);

    bit<32> first;
    bit<32> second;

#define INVARIANT_FIELDS                                                                    \
    { packet.source, packet.destination, packet.source_port, packet.destination_port,       \
      packet.length, packet.ip_id, packet.checksum, packet.sequence, packet.acknowledgement }

    action hash_first() {
        first = first_hash.get(INVARIANT_FIELDS);
    }

    action hash_second() {
        second = second_hash.get(INVARIANT_FIELDS);
    }

    action add() {
        crossing.lot = first + second;
        crossing.time = now;
    }

    action hash_last() {
        crossing.digest = last_hash.get({ crossing.lot });
    }

    apply {
        hash_first();
        hash_second();
        add();
        hash_last();
    }
}

// `is_sync` and `is_data` say what this end may take the packet for.
control Comb(in sync_t sync, in packet_t packet, in PortId_t ingress_port, in bool is_sync,
             in bool is_data, in crossing_t crossing, out placing_t placing) {
    Register<label_t, link_t>(1 << LINK_BITS) labels;
    Register<long_count_t, link_t>(1 << LINK_BITS) packets;
    Register<bit<32>, link_t>(1 << LINK_BITS) sequences;
    // For each half: its label, and the low word of the packets when it opened.
    Register<label_t, half_t>(1 << HALF_BITS) openings;
    Register<bit<32>, half_t>(1 << HALF_BITS) packets_before;
    // For each link: the late sync packets, and the repeated.
    Counter<bit<64>, half_t>(1 << HALF_BITS, CounterType_t.PACKETS) ignored_syncs;
    Register<tagged_t, comb_cell_t>(1 << CELL_BITS) counts;
    Register<sums_t, comb_cell_t>(1 << CELL_BITS) sums;
    Hash<half_t>(HashAlgorithm_t.IDENTITY) find_half;
    Hash<half_t>(HashAlgorithm_t.IDENTITY) find_fault;
    Hash<comb_cell_t>(HashAlgorithm_t.IDENTITY) find_cell;

    bool is_on;
    bool is_drawn;
    // Whether a sync packet opens an interval.
    bit<1> opens;
    bit<32> packets_now;
    bit<1> is_repeated;
    bit<1> is_fresh;
    half_t half;
    comb_cell_t cell;

    RegisterAction<label_t, link_t, bit<1>>(labels) offer = {
        void apply(inout label_t label, out bit<1> is_newer) {
            is_newer = 0;
            if (label.generation != sync.generation
                    || (int<32>) sync.number - (int<32>) label.number > 0) {
                label.generation = sync.generation;
                label.number = sync.number;
                is_newer = 1;
            }
        }
    };

    COUNT_UP(count_packet, packets, link_t);
    READ_COUNT(read_packets, packets, link_t);

    RegisterAction<bit<32>, link_t, bit<32>>(sequences) next_sequence = {
        void apply(inout bit<32> sequence, out bit<32> current) {
            sequence = sequence + 1;
            current = sequence;
        }
    };

    RegisterAction<bit<32>, link_t, bit<32>>(sequences) read_sequence = {
        void apply(inout bit<32> sequence, out bit<32> current) {
            current = sequence;
        }
    };

    RegisterAction<label_t, half_t, bit<32>>(openings) keep_label = {
        void apply(inout label_t label) {
            label.generation = sync.generation;
            label.number = sync.number;
        }
    };

    RegisterAction<label_t, half_t, bit<1>>(openings) compare_label = {
        void apply(inout label_t label, out bit<1> is_same) {
            is_same = 0;
            if (label.number == sync.number) {
                is_same = 1;
            }
        }
    };

    RegisterAction<bit<32>, half_t, bit<32>>(packets_before) keep_packets = {
        void apply(inout bit<32> before) {
            before = packets_now;
        }
    };

    RegisterAction<tagged_t, comb_cell_t, bit<1>>(counts) count_sample = {
        void apply(inout tagged_t bucket, out bit<1> fresh) {
            fresh = 0;
            if (bucket.sequence == placing.sequence) {
                bucket.count = bucket.count + 1;
            } else {
                bucket.sequence = placing.sequence;
                bucket.count = 1;
                fresh = 1;
            }
        }
    };

    RegisterAction<sums_t, comb_cell_t, bit<32>>(sums) start_sums = {
        void apply(inout sums_t sum) {
            sum.digest = crossing.digest;
            sum.time = crossing.time;
        }
    };

    RegisterAction<sums_t, comb_cell_t, bit<32>>(sums) add_to_sums = {
        void apply(inout sums_t sum) {
            sum.digest = sum.digest + crossing.digest;
            sum.time = sum.time + crossing.time;
        }
    };

    action configure() {
        is_on = true;
    }

    action off() {
        is_on = false;
    }

    action join(bit<8> row) {
        placing.is_member = true;
        placing.is_known_sync = false;
        placing.row = (link_t) row;
    }

    // Only a sender has a use for the port.
    action synchronize(bit<8> row, PortId_t port) {
        placing.is_member = false;
        placing.is_known_sync = true;
        placing.row = (link_t) row;
        placing.sync_port = port;
    }

    action ignore() {
        placing.is_member = false;
        placing.is_known_sync = false;
    }

    action sample() {
        is_drawn = true;
    }

    action pass_over() {
        is_drawn = false;
    }

    action choose_half() {
        half = find_half.get({ placing.row, placing.sequence[0:0] });
    }

    action choose_cell() {
        cell = find_cell.get({ placing.row, placing.sequence[0:0],
                               crossing.digest[31:32 - BUCKET_BITS] });
    }

    action count_ignored() {
        ignored_syncs.count(find_fault.get({ placing.row, is_repeated }));
    }

    table settings {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table members {
        key = { FILTER_KEY(ingress_port, packet) }
        actions = { join; @defaultonly ignore; }
        const default_action = ignore;
        size = 1 << LINK_BITS;
    }

    table syncs {
        key = {
            sync.token: exact @name("token");
            sync.link: exact @name("link");
            ingress_port[8:7]: exact @name("pipe");
        }
        actions = { synchronize; @defaultonly ignore; }
        const default_action = ignore;
        size = 1 << LINK_BITS;
    }

    table banks {
        key = { crossing.lot: lpm @name("draw"); }
        actions = { sample; @defaultonly pass_over; }
        const default_action = pass_over;
        size = LIMIT_RULES;
    }

    apply {
        settings.apply();
        if (is_sync) {
            syncs.apply();
        } else if (is_data) {
            members.apply();
        } else {
            ignore();
        }
        banks.apply();

        if (is_on && placing.is_known_sync) {
            opens = offer.execute(placing.row);
            packets_now = read_packets.execute(placing.row);
        } else if (is_on && placing.is_member) {
            count_packet.execute(placing.row);
        }
        if (is_on && placing.is_known_sync && opens == 1) {
            placing.sequence = next_sequence.execute(placing.row);
        } else {
            placing.sequence = read_sequence.execute(placing.row);
        }
        choose_half();
        if (is_on && placing.is_known_sync) {
            if (opens == 1) {
                keep_label.execute(half);
                keep_packets.execute(half);
            } else {
                is_repeated = compare_label.execute(half);
            }
        }

        if (is_on && placing.is_member && is_drawn) {
            placing.is_sampled = true;
        } else {
            placing.is_sampled = false;
        }
        choose_cell();
        if (placing.is_sampled) {
            is_fresh = count_sample.execute(cell);
        }
        if (is_on && placing.is_known_sync && opens == 0) {
            count_ignored();
        }
        if (placing.is_sampled && is_fresh == 1) {
            start_sums.execute(cell);
        } else if (placing.is_sampled) {
            add_to_sums.execute(cell);
        }
    }
}

#endif
