// Counts are registers that only grow, so that every target reads them the same way.
#ifndef P4PULSE_TALLY_P4
#define P4PULSE_TALLY_P4

#include "../shared/packet.p4"

control Add(register<count_t> cells, in bit<32> index, in count_t amount) {
    apply {
        count_t total;
        cells.read(total, index);
        cells.write(index, total + amount);
    }
}

#endif
