// Compiled sizes. A hash cannot be scaled to a size at run time, so the config must name these.
#ifndef P4PULSE_TNA_SIZE_P4
#define P4PULSE_TNA_SIZE_P4

// The most pairs of words that one stateful ALU can hold.
#if __TARGET_TOFINO__ == 2
#define STAGE_BITS 15
#else
#define STAGE_BITS 16
#endif

// In each of the two stages.
#ifndef RTT_BITS
#define RTT_BITS STAGE_BITS
#endif
#ifndef GUARD_BITS
#define GUARD_BITS STAGE_BITS
#endif
#ifndef FRIDGE_BITS
#define FRIDGE_BITS STAGE_BITS
#endif
#ifndef REORDER_BITS
#define REORDER_BITS 10
#endif
// In each of four rows.
#ifndef SKETCH_BITS
#define SKETCH_BITS 12
#endif
// It shares a stage's memory with the fridge.
#define LATEST_BITS (GUARD_BITS - 2)
// The named groups, and row 0 for the rest.
#define GROUP_BITS 5

// For the links that start here, and again for those that end here.
#define LINK_BITS 4
#define BUCKET_BITS 10
#define SUBSTASH_BITS 8

#define FLOW_BITS 8

#define FIXED_RULES 128
#define NOTE_RULES 4096
#define PORT_RULES 512
#define LOCAL_NETWORK_RULES 1536
#define HISTOGRAM_BINS 362
// The prefixes that cover the bins, and those that cover both sides of two limits.
#define BIN_RULES 4608
#define LIMIT_RULES 128
#define CORRECTION_RULES 1024

#endif
