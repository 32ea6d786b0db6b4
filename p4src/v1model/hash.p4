// Multiplicative hashes. CRCs are linear: keys that collide in one stage would collide in all.
#ifndef P4PULSE_HASH_P4
#define P4PULSE_HASH_P4

const bit<64> GOLDEN = 0x9e3779b97f4a7c15;
const bit<64> MIX_FIRST = 0xbf58476d1ce4e5b9;
const bit<64> MIX_SECOND = 0x94d049bb133111eb;

control Mix(in bit<64> value, out bit<64> mixed) {
    // An action, or the compiler pastes each result into every use and never finishes.
    @hidden action mix() {
        mixed = (value ^ (value >> 30)) * MIX_FIRST;
        mixed = (mixed ^ (mixed >> 27)) * MIX_SECOND;
        mixed = mixed ^ (mixed >> 31);
    }
    apply {
        mix();
    }
}

// 32 uniform bits of an id. Each n gives another function.
bit<32> draw(in bit<64> id, in bit<64> n) {
    return (bit<32>) ((id * (MIX_FIRST + 2 * n * GOLDEN)) >> 32);
}

// Scales 32 uniform bits to [0, size) without a division.
bit<32> scale(in bit<32> uniform, in bit<32> size) {
    return (bit<32>) (((bit<64>) uniform * (bit<64>) size) >> 32);
}

// Never 0, which marks an empty slot.
bit<32> fingerprint(in bit<64> id) {
    return (bit<32>) id | 1;
}

#endif
