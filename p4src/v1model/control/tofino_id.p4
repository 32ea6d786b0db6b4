// A packet's digest as a Tofino makes it, for a link whose other end is one.
#ifndef P4PULSE_TOFINO_ID_P4
#define P4PULSE_TOFINO_ID_P4

#include "../../shared/packet.p4"
#include "../headers.p4"

// bmv2 has CRC-32C only if it is set up over Thrift. A CRC is linear, so sixteen bits leave the sum
// of what each would leave alone.
#define CRC_STEP(crc) (((crc) >> 1) ^ ((crc) & 1) * 0x82f63b78)
#define CRC_TERM(place, next) const bit<32> CRC_TERM_##place = CRC_STEP(CRC_TERM_##next);
const bit<32> CRC_TERM_16 = 1;
CRC_TERM(15, 16) CRC_TERM(14, 15) CRC_TERM(13, 14) CRC_TERM(12, 13) CRC_TERM(11, 12)
CRC_TERM(10, 11) CRC_TERM(9, 10) CRC_TERM(8, 9) CRC_TERM(7, 8) CRC_TERM(6, 7) CRC_TERM(5, 6)
CRC_TERM(4, 5) CRC_TERM(3, 4) CRC_TERM(2, 3) CRC_TERM(1, 2) CRC_TERM(0, 1)
#define CRC_OF_BIT(place) (crc >> place & 1) * CRC_TERM_##place

control FeedCrc(in bit<16> bytes, inout bit<32> crc) {
    @hidden action feed() {
        crc = crc ^ (bit<32>) (bytes[7:0] ++ bytes[15:8]);
        crc = crc >> 16 ^ CRC_OF_BIT(0) ^ CRC_OF_BIT(1) ^ CRC_OF_BIT(2) ^ CRC_OF_BIT(3)
            ^ CRC_OF_BIT(4) ^ CRC_OF_BIT(5) ^ CRC_OF_BIT(6) ^ CRC_OF_BIT(7) ^ CRC_OF_BIT(8)
            ^ CRC_OF_BIT(9) ^ CRC_OF_BIT(10) ^ CRC_OF_BIT(11) ^ CRC_OF_BIT(12) ^ CRC_OF_BIT(13)
            ^ CRC_OF_BIT(14) ^ CRC_OF_BIT(15);
    }
    apply {
        feed();
    }
}

control FeedCrcFive(in bit<80> bytes, inout bit<32> crc) {
    FeedCrc() step_1;
    FeedCrc() step_2;
    FeedCrc() step_3;
    FeedCrc() step_4;
    FeedCrc() step_5;

    apply {
        step_1.apply(bytes[79:64], crc);
        step_2.apply(bytes[63:48], crc);
        step_3.apply(bytes[47:32], crc);
        step_4.apply(bytes[31:16], crc);
        step_5.apply(bytes[15:0], crc);
    }
}

// `is_known` is false for the packets that Tofino's parser leaves out of a link.
control TofinoId(in headers_t hdr, in layout_t layout, in packet_t packet,
                 inout bit<32> lot, inout count_t id, out bool is_known) {
    FeedCrcFive() part_1;
    FeedCrcFive() part_2;
    FeedCrcFive() part_3;
    FeedCrcFive() part_4;
    FeedCrcFive() part_5;

    bool is_on = false;

    action configure() {
        is_on = true;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    apply {
        settings.apply();
        is_known = true;
        if (is_on) {
            bit<32> length_and_id;
            if (hdr.ipv4.isValid()) {
                length_and_id = hdr.ipv4.total_length ++ hdr.ipv4.identification;
                is_known = hdr.ipv4.header_words == 5;
            } else {
                length_and_id = hdr.ipv6.payload_length ++ 16w0;
                is_known = !hdr.ipv6_extensions[0].isValid();
            }
            is_known = is_known && layout.ip_offset <= 14 + 2 * 4;
            bit<80> transport = 0;
            if (hdr.tcp.isValid()) {
                transport = layout.content[15:0] ++ packet.sequence ++ packet.acknowledgement;
            } else if (hdr.udp.isValid()) {
                transport = hdr.udp.checksum ++ layout.datagram_start;
            }
            bit<32> ports = packet.source_port ++ packet.destination_port;
            bit<32> first;
            hash(first, HashAlgorithm.crc32, 32w0,
                 { packet.source, packet.destination, ports, length_and_id, transport },
                 33w1 << 32);
            bit<32> second = 0xffffffff;
            part_1.apply(packet.source[127:48], second);
            part_2.apply(packet.source[47:0] ++ packet.destination[127:96], second);
            part_3.apply(packet.destination[95:16], second);
            part_4.apply(packet.destination[15:0] ++ ports ++ length_and_id, second);
            part_5.apply(transport, second);
            lot = first + ~second;
            bit<32> digest_bits;
            hash(digest_bits, HashAlgorithm.crc32, 32w0, { lot }, 33w1 << 32);
            id = digest_bits ++ 31w0;
        }
    }
}

#endif
