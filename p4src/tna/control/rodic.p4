// RoDiC: one chunk of each flow's packet count, marked as on v1model. An ALU has no mask and no
// variable shift, so the agent loads each flow's arithmetic as three tables. A flow lives in the
// pipe of its ingress port.
#ifndef P4PULSE_TNA_RODIC_P4
#define P4PULSE_TNA_RODIC_P4

#include "../filter.p4"
#include "../packet.p4"
#include "../size.p4"
#include "../wide.p4"

#define FLOW_ROWS (1 << FLOW_BITS)

typedef bit<FLOW_BITS> flow_row_t;

// `is_changed` says that `outgoing` is the packet's new DSCP.
control Rodic(in packet_t packet, in PortId_t port, in bit<6> dscp, out bit<6> outgoing,
              out bool is_changed) {
    // The type of the newest group that has arrived.
    Register<bit<8>, flow_row_t>(FLOW_ROWS) types;
    // In the top bits, so that it wraps by itself.
    Register<bit<32>, flow_row_t>(FLOW_ROWS) chunks;
    // The last switch's chunk.
    Register<wide_t, flow_row_t>(FLOW_ROWS) groups;
    // Three cells for each flow, as on v1model.
    Counter<bit<64>, bit<16>>(3 * FLOW_ROWS, CounterType_t.PACKETS) tally;

    bit<1> is_counted;
    flow_row_t flow_row;
    bit<2> arrival;
    bit<8> own_type;
    bit<8> oldest_type;
    bit<8> overshoot;
    bit<32> chunk_step;
    bit<32> group_step;
    bit<32> chunk;

    const bit<2> UNTOUCHED = 0;
    const bit<2> FIRST = 1;
    // Whether the types from which a packet advances lie in one piece, or wrap around.
    const bit<2> WITHIN = 2;
    const bit<2> AROUND = 3;

    RegisterAction<bit<8>, flow_row_t, bit<8>>(types) advance_within = {
        void apply(inout bit<8> newest, out bit<8> ahead) {
            ahead = own_type - newest;
            if (newest >= oldest_type && newest < own_type) {
                newest = own_type;
            }
        }
    };

    RegisterAction<bit<8>, flow_row_t, bit<8>>(types) advance_around = {
        void apply(inout bit<8> newest, out bit<8> ahead) {
            ahead = own_type - newest;
            if (newest >= oldest_type || newest < own_type) {
                newest = own_type;
            }
        }
    };

    RegisterAction<bit<32>, flow_row_t, bit<32>>(chunks) count_packet = {
        void apply(inout bit<32> cell, out bit<32> before) {
            before = cell;
            cell = cell + chunk_step;
        }
    };

    RegisterAction<bit<32>, flow_row_t, bit<32>>(chunks) count_groups = {
        void apply(inout bit<32> cell, out bit<32> after) {
            cell = cell + chunk_step;
            after = cell;
        }
    };

    WIDE_ADD(add_groups, groups, flow_row_t, group_step);

    action count(flow_row_t row, bit<1> is_active) {
        is_counted = is_active;
        flow_row = row;
    }

    action ignore() {
        is_counted = 0;
    }

    action begin(bit<32> step) {
        arrival = FIRST;
        chunk_step = step;
    }

    action receive(bit<16> cell, bit<2> way, bit<8> type, bit<8> oldest) {
        tally.count(cell);
        arrival = way;
        own_type = type;
        oldest_type = oldest;
    }

    action leave_alone() {
        arrival = UNTOUCHED;
    }

    action advance(bit<32> step, bit<32> by) {
        chunk_step = step;
        group_step = by;
    }

    action stay() {
        chunk_step = 0;
        group_step = 0;
    }

    action mark(bit<6> value) {
        outgoing = value;
        is_changed = true;
    }

    action keep() {
        is_changed = false;
    }

    table members {
        key = { FILTER_KEY(port, packet) }
        actions = { count; @defaultonly ignore; }
        const default_action = ignore;
        size = FLOW_ROWS;
    }

    table arrivals {
        key = { flow_row: exact @name("row"); dscp: lpm @name("dscp"); }
        actions = { begin; receive; @defaultonly leave_alone; }
        const default_action = leave_alone;
        size = 18 * FLOW_ROWS;
    }

    table steps {
        key = { flow_row: exact @name("row"); overshoot[3:0]: exact @name("overshoot"); }
        actions = { advance; @defaultonly stay; }
        const default_action = stay;
        size = 16 * FLOW_ROWS;
    }

    table marks {
        key = { flow_row: exact @name("row"); chunk[31:28]: exact @name("top"); }
        actions = { mark; @defaultonly keep; }
        const default_action = keep;
        size = 16 * FLOW_ROWS;
    }

    apply {
        members.apply();
        if (is_counted == 1) {
            arrivals.apply();
        } else {
            leave_alone();
        }
        if (arrival == WITHIN) {
            overshoot = advance_within.execute(flow_row);
        } else if (arrival == AROUND) {
            overshoot = advance_around.execute(flow_row);
        }
        if (arrival >= WITHIN) {
            steps.apply();
        }
        if (arrival == FIRST) {
            chunk = count_packet.execute(flow_row);
        } else if (arrival != UNTOUCHED) {
            chunk = count_groups.execute(flow_row);
            add_groups.execute(flow_row);
        }
        if (arrival == UNTOUCHED) {
            keep();
        } else {
            marks.apply();
        }
    }
}

#endif
