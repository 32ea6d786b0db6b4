// A count-min sketch of the compared packets of each prefix. The driver sums a counter's pipes.
#ifndef P4PULSE_TNA_SKETCH_P4
#define P4PULSE_TNA_SKETCH_P4

#include "../hash.p4"
#include "../packet.p4"
#include "../size.p4"

control SketchRow(in bit<32> upper, in bit<32> lower, in bool is_counted)(bit<32> polynomial) {
    Counter<bit<32>, bit<SKETCH_BITS>>(1 << SKETCH_BITS, CounterType_t.PACKETS) counts;
    CRC(placing, SKETCH_BITS, polynomial);

    apply {
        if (is_counted) {
            counts.count(placing.get({ upper, lower }));
        }
    }
}

control Sketch(in bit<32> upper, in bit<32> lower, in bool is_compared) {
    SketchRow(CRC_IEEE) first;
    SketchRow(CRC_KOOPMAN) second;
    SketchRow(CRC_AIXM) third;
    SketchRow(CRC_BASE91) fourth;

    apply {
        first.apply(upper, lower, is_compared);
        second.apply(upper, lower, is_compared);
        third.apply(upper, lower, is_compared);
        fourth.apply(upper, lower, is_compared);
    }
}

#endif
