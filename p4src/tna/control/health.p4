// Reports a sample of packets, and of connections their odd segments, closed windows, round trips
// and requests.
//
// A pass cannot weigh one register against another, so the agent matches holes with what fills
// them and takes the ends' waits out. It also chooses the shares that are sampled.
#ifndef P4PULSE_TNA_HEALTH_P4
#define P4PULSE_TNA_HEALTH_P4

#include "../wide.p4"
#include "flow.p4"

const DigestType_t HEALTH_REPORT = 3;

// The bits of a packet's role.
const bit<8> ROLE_TCP = 0x01;
const bit<8> ROLE_SYN = 0x02;
const bit<8> ROLE_DATA = 0x04;
const bit<8> ROLE_FIN = 0x08;
const bit<8> ROLE_ACK = 0x10;
const bit<8> ROLE_ASKS = 0x20;
const bit<8> ROLE_ANSWERS = 0x40;
// It is in the sample of packets.
const bit<8> ROLE_COUNTS = 0x80;
const bit<8> ROLE_CLOSES_WINDOW = ROLE_TCP | ROLE_ACK | ROLE_ANSWERS;

const bit<2> TIMER_START = 1;
const bit<2> TIMER_CANCEL = 2;
// Two seconds.
const int<32> TIMER_EXPIRY = 7812500;

typedef bit<GUARD_BITS> health_slot_t;

// An address is the upper half of one of IPv6, or 0 and one of IPv4.
struct health_report_t {
    bit<32> number;
    ticks_t time;
    bit<32> source_upper;
    bit<32> source_lower;
    bit<32> destination_upper;
    bit<32> destination_lower;
    // The same in both directions.
    bit<32> id;
    // Where a window is closed, it is the acknowledgement number.
    bit<32> sequence;
    // The highest end that its direction had sent, or 0 if that is unknown.
    bit<32> high;
    // When the segment passed that it acknowledges, or 0.
    ticks_t sent;
    // The settings' own, so that a report has its weights.
    bit<16> shifts;
    bit<8>  role;
    bit<16> destination_port;
}

struct direction_t {
    bit<32> owner;
    bit<32> high;
}

struct timer_t {
    bit<32> end;
    ticks_t time;
}

// Times one segment at a time, of what one side of the switch sends.
// `number` is the end of a segment of that side, or the ACK of the other.
control Timer(in flow_t flow, in bit<32> number, in bit<2> step, inout health_report_t report)
             (bit<1> side) {
    Register<timer_t, health_slot_t>(1 << GUARD_BITS) timers;

    RegisterAction<timer_t, health_slot_t, bit<32>>(timers) start = {
        void apply(inout timer_t timer) {
            if (timer.end == 0 || (int<32>) report.time - (int<32>) timer.time > TIMER_EXPIRY) {
                timer.end = number;
                timer.time = report.time;
            }
        }
    };

    RegisterAction<timer_t, health_slot_t, bit<32>>(timers) cancel = {
        void apply(inout timer_t timer) {
            timer.end = 0;
        }
    };

    RegisterAction<timer_t, health_slot_t, bit<32>>(timers) take = {
        void apply(inout timer_t timer, out ticks_t sent) {
            sent = 0;
            if (timer.end == number) {
                sent = timer.time;
            }
            if ((int<32>) number - (int<32>) timer.end > -1) {
                timer.end = 0;
            }
        }
    };

    apply {
        if (flow.from_local != side) {
            if (report.role[4:4] == 1) {
                report.sent = take.execute((health_slot_t) report.id);
            }
        } else if (step == TIMER_START) {
            start.execute((health_slot_t) report.id);
        } else if (step == TIMER_CANCEL) {
            cancel.execute((health_slot_t) report.id);
        }
    }
}

control Health(in packet_t packet, in bit<16> window, in flow_t flow, in ticks_t now,
               inout health_report_t report, inout DigestType_t digest_type) {
    Register<direction_t, health_slot_t>(1 << GUARD_BITS) directions;
    Register<long_count_t, bit<1>>(1) numbers;
    Timer(1) outbound;
    Timer(0) inbound;
    CRC(forward_hash, 32, CRC_CASTAGNOLI);
    CRC(reverse_hash, 32, CRC_CASTAGNOLI);
    CRC(lottery, 16, CRC_KOOPMAN);

    bit<1>  is_on;
    bit<32> forward;
    bit<32> reverse;
    // A SYN has an owner of its own. So the first data are reported, and show that it was answered.
    bit<32> disguise;
    bit<32> owner;
    bit<32> outbound_number;
    bit<32> inbound_number;
    bit<16> lot;
    bit<16> packet_bits;
    bit<32> trouble_bits;
    bit<32> connection_bits;
    bit<32> jump;
    bit<2>  step;
    bit<1>  is_odd;
    bit<1>  is_news;

    RegisterAction<direction_t, health_slot_t, bit<32>>(directions) open = {
        void apply(inout direction_t direction, out bit<32> high) {
            high = 0;
            if (direction.owner == owner) {
                high = direction.high;
            }
            direction.owner = owner;
            direction.high = flow.segment_end;
        }
    };

    RegisterAction<direction_t, health_slot_t, bit<32>>(directions) advance = {
        void apply(inout direction_t direction, out bit<32> high) {
            high = 0;
            if (direction.owner == owner) {
                high = direction.high;
            }
            if (direction.owner != owner
                    || (int<32>) flow.segment_end - (int<32>) direction.high > 0) {
                direction.high = flow.segment_end;
            }
            direction.owner = owner;
        }
    };

    COUNT_UP(next_number, numbers, bit<1>);

    // A lot wins if it has none of a mask's bits.
    action configure(bit<16> packet_mask, bit<32> trouble_mask, bit<32> connection_mask,
                     bit<16> shifts) {
        is_on = 1;
        packet_bits = packet_mask;
        trouble_bits = trouble_mask;
        connection_bits = connection_mask;
        report.shifts = shifts;
    }

    action off() {
        is_on = 0;
    }

    action cast(bit<8> role) {
        report.role = role;
        report.sequence = packet.sequence;
        disguise = 0;
    }

    action cast_closed() {
        report.role = ROLE_CLOSES_WINDOW;
        report.sequence = packet.acknowledgement;
        disguise = 0;
    }

    action cast_syn(bit<8> role) {
        report.role = role;
        report.sequence = packet.sequence;
        disguise = 0xffffffff;
    }

    action from_inside() {
        outbound_number = flow.segment_end;
        inbound_number = packet.acknowledgement;
    }

    action from_outside() {
        outbound_number = packet.acknowledgement;
        inbound_number = flow.segment_end;
    }

    action draw_shares() {
        jump = packet.sequence - report.high;
        packet_bits = packet_bits & lot;
        trouble_bits = trouble_bits & report.id;
        connection_bits = connection_bits & report.id;
    }

    action name_forward() {
        forward = forward_hash.get({ packet.source, packet.destination, packet.source_port,
                                     packet.destination_port });
    }

    action name_reverse() {
        reverse = reverse_hash.get({ packet.destination, packet.source, packet.destination_port,
                                     packet.source_port });
    }

    // A sum, because a CRC is linear, and an exclusive or of two would often collide.
    action name_connection() {
        report.id = forward + reverse;
        owner = forward ^ disguise;
    }

    action draw() {
        lot = lottery.get({ report.time, packet.sequence, packet.acknowledgement });
    }

    action judge(bit<2> timer_step, bit<1> odd, bit<1> news) {
        step = timer_step;
        is_odd = odd;
        is_news = news;
    }

    action send_digest(bit<8> counts) {
        report.role = report.role | counts;
        report.number = next_number.execute(0);
        digest_type = HEALTH_REPORT;
    }

    table sampling {
        actions = { configure; @defaultonly off; }
        default_action = off;
        size = 1;
    }

    table roles {
        key = {
            flow.kind: ternary;
            packet.transport: ternary;
            packet.flags: ternary;
            window: ternary;
        }
        actions = { cast; cast_syn; cast_closed; }
        const entries = {
            (KIND_SYN, _, _, _): cast_syn(ROLE_TCP | ROLE_SYN | ROLE_ASKS);
            (KIND_SYN_ACK, _, _, _): cast_syn(ROLE_TCP | ROLE_SYN | ROLE_ACK | ROLE_ANSWERS);
            (KIND_DATA, _, _, _): cast(ROLE_TCP | ROLE_DATA | ROLE_ACK);
            (KIND_FIN, _, _, _): cast(ROLE_TCP | ROLE_FIN | ROLE_ACK);
            (KIND_ACK, _, _, 0): cast_closed();
            (KIND_ACK, _, _, _): cast(ROLE_TCP | ROLE_ACK);
            (KIND_DNS_QUERY, _, _, _): cast(ROLE_ASKS);
            (KIND_DNS_REPLY, _, _, _): cast(ROLE_ANSWERS);
            // A refusal is an answer.
            (_, TRANSPORT_TCP, 0x04 &&& 0x04, _): cast(ROLE_TCP | ROLE_ANSWERS);
        }
        const default_action = cast(0);
        size = FIXED_RULES;
    }

    // The timer starts only on a coin's toss, or it would always miss the ACK of every second segment.
    table verdicts {
        key = { report.role: ternary; report.high: ternary; jump: ternary; lot: ternary; }
        actions = { judge; }
        const entries = {
            (ROLE_CLOSES_WINDOW, _, _, _): judge(0, 1, 0);
            (ROLE_SYN &&& ROLE_SYN, 0, _, _): judge(TIMER_START, 0, 1);
            (ROLE_SYN &&& ROLE_SYN, _, _, _): judge(TIMER_CANCEL, 1, 1);
            (0 &&& ROLE_DATA | ROLE_FIN | ROLE_ASKS | ROLE_ANSWERS, _, _, _): judge(0, 0, 0);
            (0 &&& ROLE_DATA | ROLE_FIN, _, _, _): judge(0, 0, 1);
            (_, 0, _, _): judge(TIMER_START, 0, 1);
            (_, _, 0, 0 &&& 0x8000): judge(TIMER_START, 0, 0);
            (_, _, 0, _): judge(0, 0, 0);
        }
        const default_action = judge(TIMER_CANCEL, 1, 0);
        size = FIXED_RULES;
    }

    table reports {
        key = {
            report.role: ternary;
            packet_bits: ternary;
            trouble_bits: ternary;
            connection_bits: ternary;
            is_odd: ternary;
            is_news: ternary;
            report.sent: ternary;
        }
        actions = { send_digest; NoAction; }
        const entries = {
            (ROLE_TCP &&& ROLE_TCP, 0, _, _, _, _, _): send_digest(ROLE_COUNTS);
            (_, _, 0, _, 1, _, _): send_digest(0);
            (_, _, _, 0, _, 0, 0): NoAction();
            (_, _, _, 0, _, _, _): send_digest(0);
        }
        const default_action = NoAction;
        size = FIXED_RULES;
    }

    apply {
        sampling.apply();
        roles.apply();
        name_forward();
        name_reverse();
        report.time = now;
        report.destination_port = packet.destination_port;
        report.high = 0;
        report.sent = 0;
        report.source_upper = packet.source[127:96];
        report.destination_upper = packet.destination[127:96];
        if (packet.is_ipv4 == 1) {
            report.source_lower = packet.source[31:0];
            report.destination_lower = packet.destination[31:0];
        } else {
            report.source_lower = packet.source[95:64];
            report.destination_lower = packet.destination[95:64];
        }
        draw();
        name_connection();
        if (flow.from_local == 1) {
            from_inside();
        } else {
            from_outside();
        }

        if (is_on == 1) {
            if (report.role[1:1] == 1) {
                report.high = open.execute((health_slot_t) forward);
            } else if (report.role[3:2] != 0) {
                report.high = advance.execute((health_slot_t) forward);
            }
            draw_shares();
            verdicts.apply();
            outbound.apply(flow, outbound_number, step, report);
            inbound.apply(flow, inbound_number, step, report);
            reports.apply();
        }
    }
}

#endif
