// FineComb's sync packets, which the packet generator sends.
#ifndef P4PULSE_TNA_SYNC_P4
#define P4PULSE_TNA_SYNC_P4

#if __TARGET_TOFINO__ == 2
const bit<7> GENERATOR_PORT = 6;
#else
const bit<7> GENERATOR_PORT = 68;
#endif

const bit<16> SYNC_PORT = 10465;

// The payload: version 1, "p4ps", the link's id, and the new interval's label.
header sync_t {
    bit<40> token;
    bit<32> link;
    bit<32> generation;
    bit<32> number;
}

#endif
