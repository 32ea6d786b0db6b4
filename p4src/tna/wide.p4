// Sums and counts of 64 bits, in two words.
#ifndef P4PULSE_TNA_WIDE_P4
#define P4PULSE_TNA_WIDE_P4

// It runs downwards, because a borrow takes one comparison with one operand, and a carry does not.
// Its value is borrows * 2^32 - remainder.
struct wide_t {
    bit<32> remainder;
    bit<32> borrows;
}

#define WIDE_ADD(name, cells, index_t, amount)                  \
    RegisterAction<wide_t, index_t, bit<32>>(cells) name = {    \
        void apply(inout wide_t total) {                        \
            if (total.remainder < amount) {                     \
                total.borrows = total.borrows + 1;              \
            }                                                   \
            total.remainder = total.remainder - amount;         \
        }                                                       \
    }

struct long_count_t {
    bit<32> low;
    bit<32> high;
}

// Adds 1, and gives the low word. A test for equality cannot find the carry: the ALU widens the
// word with zeros and the constant with its sign, so the word never equals -1.
#define COUNT_UP(name, cells, index_t)                              \
    RegisterAction<long_count_t, index_t, bit<32>>(cells) name = {  \
        void apply(inout long_count_t count, out bit<32> low) {     \
            if ((int<32>) count.low < 0                             \
                    && (int<32>) count.low >= -1) {                 \
                count.high = count.high + 1;                        \
            }                                                       \
            count.low = count.low + 1;                              \
            low = count.low;                                        \
        }                                                           \
    }

#define READ_COUNT(name, cells, index_t)                            \
    RegisterAction<long_count_t, index_t, bit<32>>(cells) name = {  \
        void apply(inout long_count_t count, out bit<32> low) {     \
            low = count.low;                                        \
        }                                                           \
    }

#endif
