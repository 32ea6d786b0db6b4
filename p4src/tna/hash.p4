// CRCs are linear, so hashes that must be independent get polynomials of their own.
#ifndef P4PULSE_TNA_HASH_P4
#define P4PULSE_TNA_HASH_P4

#define CRC_IEEE 0x04c11db7
#define CRC_CASTAGNOLI 0x1edc6f41
#define CRC_KOOPMAN 0x741b8cd7
#define CRC_AIXM 0x814141ab
#define CRC_BASE91 0xa833982b

#define CRC(name, bits, polynomial)                                                             \
    CRCPolynomial<bit<32>>(polynomial, true, false, false, 0xffffffff, 0xffffffff) name##_crc;  \
    Hash<bit<bits>>(HashAlgorithm_t.CUSTOM, name##_crc) name

#endif
