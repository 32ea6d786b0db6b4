// Steps over the header of one encapsulation. It keeps none of it: the frame is parsed once more
// before it is forwarded.
#ifndef P4PULSE_TUNNEL_PARSER_P4
#define P4PULSE_TUNNEL_PARSER_P4

#include "frame.p4"
#include "headers.p4"

const bit<16> TYPE_IPV4 = 0x0800;
const bit<16> TYPE_IPV6 = 0x86dd;
const bit<16> TYPE_MPLS = 0x8847;
const bit<16> TYPE_ETHERNET = 0x6558;
const bit<16> TYPE_ERSPAN_1_OR_2 = 0x88be;
const bit<16> TYPE_ERSPAN_3 = 0x22eb;
const bit<16> TYPE_VN_TAG = 0x8926;
const bit<16> TYPE_CISCO_TIME_TAG = 0x8988;
const bit<16> TYPE_CISCO_METADATA = 0x8909;
const bit<16> TYPE_PORT_EXTENDER_TAG = 0x893f;
const bit<16> TYPE_ARISTA_TIMESTAMP = 0xd28b;
const bit<16> TYPE_UNKNOWN = 0xffff;

#define SKIP(bytes)                 \
    skipped = bytes;                \
    frame.advance(skipped << 3);    \
    layout.ip_offset = layout.ip_offset + skipped

parser TunnelParser(packet_in frame, inout layout_t layout) {
    bit<32> skipped;
    bit<32> word;
    bit<64> words;
    bit<8>  steps;

    state start {
        steps = 0;
        layout.ether_type = TYPE_UNKNOWN;
        SKIP(layout.inner_offset);
        transition select(layout.encapsulation) {
            MPLS: label;
            PPPOE: pppoe;
            LLC_SNAP: snap;
            GRE: gre;
            ERSPAN: gre;
            VXLAN: vxlan;
            GENEVE: geneve;
            GTP_U: gtp;
            TZSP: tzsp;
            default: bare_ip;
        }
    }

    state bare_ip {
        transition select(frame.lookahead<bit<8>>() >> 4) {
            4: ipv4;
            6: ipv6;
            default: accept;
        }
    }

    state ipv4 {
        layout.ether_type = TYPE_IPV4;
        transition accept;
    }

    state ipv6 {
        layout.ether_type = TYPE_IPV6;
        transition accept;
    }

    state mpls {
        layout.ether_type = TYPE_MPLS;
        transition accept;
    }

    state ethernet {
        layout.ether_type = TYPE_ETHERNET;
        transition accept;
    }

    state label {
        verify(steps < MAX_LABELS, error.TooManyHeaders);
        steps = steps + 1;
        word = frame.lookahead<bit<32>>();
        SKIP(4);
        transition select(word[8:8]) {
            1: after_labels;
            default: label;
        }
    }

    state after_labels {
        transition select(frame.lookahead<bit<8>>() >> 4) {
            4: ipv4;
            6: ipv6;
            0: pseudowire;
            default: ethernet;
        }
    }

    // Nothing says whether a control word comes first, but for where an EtherType makes sense.
    state pseudowire {
        bit<144> ahead = frame.lookahead<bit<144>>();
        transition select(ahead[15:0]) {
            TYPE_IPV4: control_word;
            TYPE_IPV6: control_word;
            0x8100: control_word;
            0x88a8: control_word;
            default: ethernet;
        }
    }

    state control_word {
        SKIP(4);
        transition ethernet;
    }

    // An odd byte is a protocol number in its short form.
    state pppoe {
        words = frame.lookahead<bit<64>>();
        SKIP(8 - (bit<32>) words[8:8]);
        transition select(words[15:0]) {
            0x0021: ipv4;
            0x2100 &&& 0xff00: ipv4;
            0x0057: ipv6;
            0x5700 &&& 0xff00: ipv6;
            0x0281: mpls;
            default: accept;
        }
    }

    state snap {
        words = frame.lookahead<bit<64>>();
        layout.ether_type = words[15:0];
        SKIP(8);
        transition accept;
    }

    // A checksum, a key and a sequence number follow, each if its flag is set.
    state gre {
        word = frame.lookahead<bit<32>>();
        layout.ether_type = word[15:0];
        SKIP(4 + ((bit<32>) word[31:31] << 2));
        transition select(word[29:29], layout.ether_type) {
            (1, TYPE_ETHERNET): nvgre_key;
            (1, _): gre_key;
            default: gre_end;
        }
    }

    // Its last byte differs from flow to flow.
    state nvgre_key {
        layout.vnis = layout.vnis * KEY_FOLD + (frame.lookahead<bit<32>>() >> 8);
        SKIP(4);
        transition gre_end;
    }

    state gre_key {
        layout.vnis = layout.vnis * KEY_FOLD + frame.lookahead<bit<32>>();
        SKIP(4);
        transition gre_end;
    }

    state gre_end {
        SKIP((bit<32>) word[28:28] << 2);
        transition select(word[28:28], layout.ether_type) {
            (0, TYPE_ERSPAN_1_OR_2): ethernet;
            (1, TYPE_ERSPAN_1_OR_2): erspan;
            (_, TYPE_ERSPAN_3): erspan;
            default: accept;
        }
    }

    // Some switches give one version the GRE type of the other, so the header decides.
    state erspan {
        transition select(frame.lookahead<bit<8>>() >> 4, layout.ether_type) {
            (1, _): erspan_2;
            (2, _): erspan_3;
            (_, TYPE_ERSPAN_3): erspan_3;
            default: erspan_2;
        }
    }

    // Bit 10 says that the mirror cut the frame.
    state erspan_2 {
        word = frame.lookahead<bit<32>>();
        layout.may_be_short = layout.may_be_short | word[10:10];
        SKIP(8);
        transition ethernet;
    }

    state erspan_3 {
        bit<96> head = frame.lookahead<bit<96>>();
        layout.may_be_short = layout.may_be_short | head[74:74];
        SKIP(12 + ((bit<32>) head[0:0] << 3));
        transition select(head[14:10]) {
            2: bare_ip;
            default: ethernet;
        }
    }

    // With the flag of its generic protocol extension, the fourth byte says what follows.
    state vxlan {
        words = frame.lookahead<bit<64>>();
        layout.vnis = layout.vnis * KEY_FOLD + (bit<32>) words[31:8];
        SKIP(8);
        transition select(words[58:58], words[39:32]) {
            (0, _): ethernet;
            (1, 1): ipv4;
            (1, 2): ipv6;
            (1, 3): ethernet;
            default: accept;
        }
    }

    state geneve {
        words = frame.lookahead<bit<64>>();
        layout.vnis = layout.vnis * KEY_FOLD + (bit<32>) words[31:8];
        layout.ether_type = words[47:32];
        SKIP(8 + ((bit<32>) words[61:56] << 2));
        transition accept;
    }

    // Any of three flags adds four bytes, of which the last names the first extension.
    state gtp {
        word = frame.lookahead<bit<32>>();
        SKIP(8);
        transition select(word[26:24]) {
            0: bare_ip;
            4 &&& 4: gtp_extended;
            default: gtp_numbered;
        }
    }

    state gtp_numbered {
        SKIP(4);
        transition bare_ip;
    }

    state gtp_extended {
        SKIP(3);
        transition gtp_next;
    }

    state gtp_next {
        word = (bit<32>) frame.lookahead<bit<8>>();
        SKIP(1);
        transition select(word) {
            0: bare_ip;
            default: gtp_extension;
        }
    }

    state gtp_extension {
        verify(steps < MAX_GTP_EXTENSIONS, error.TooManyHeaders);
        steps = steps + 1;
        word = (bit<32>) frame.lookahead<bit<8>>();
        verify(word != 0, error.BadIpHeader);
        SKIP((word << 2) - 1);
        transition gtp_next;
    }

    state tzsp {
        SKIP(4);
        transition tzsp_tag;
    }

    state tzsp_tag {
        verify(steps < MAX_TZSP_TAGS, error.TooManyHeaders);
        steps = steps + 1;
        word = (bit<32>) frame.lookahead<bit<8>>();
        SKIP(1);
        transition select(word) {
            0: tzsp_tag;
            1: ethernet;
            default: tzsp_value;
        }
    }

    state tzsp_value {
        word = (bit<32>) frame.lookahead<bit<8>>();
        SKIP(word + 1);
        transition tzsp_tag;
    }
}

#endif
