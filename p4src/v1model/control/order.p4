// The three definitions of "out of order", on the state of one flow.
#ifndef P4PULSE_ORDER_P4
#define P4PULSE_ORDER_P4

#include "../../shared/packet.p4"

// Definition 1 is a start below the previous start.
const bit<2> ABOVE_EXPECTED = 2;
const bit<2> BELOW_HIGHEST = 3;

struct order_t {
    // What the definition compares with: the previous start, the previous end or the highest start.
    bit<32> mark;
    bit<32> highest_end;
    // Whether the segment had a predecessor, and whether it was out of order.
    bool    compared;
    bool    out_of_order;
}

control Order(in packet_t packet, in bit<2> definition, in bool has_predecessor,
              inout order_t order) {
    apply {
        bit<32> start = packet.sequence + (bit<32>) packet.flags[1:1];
        bit<32> end = start + packet.payload_length;
        bit<32> mark = definition == ABOVE_EXPECTED ? end : start;
        bool is_keep_alive = packet.payload_length == 1 && end == order.highest_end;
        order.compared = has_predecessor && !is_jump(start, order.highest_end);
        order.out_of_order = false;

        if (!order.compared) {
            order.mark = mark;
            order.highest_end = end;
        } else if (!is_keep_alive) {
            if (definition == ABOVE_EXPECTED) {
                order.out_of_order = after(start, order.mark);
            } else {
                order.out_of_order = after(order.mark, start);
            }
            if (definition != BELOW_HIGHEST || !order.out_of_order) {
                order.mark = mark;
            }
            if (after(end, order.highest_end)) {
                order.highest_end = end;
            }
        }
    }
}

#endif
