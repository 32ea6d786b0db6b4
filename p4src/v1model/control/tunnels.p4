// Decides whether a frame's outermost unread encapsulation is opened, and counts it.
//
// A parser cannot read a table, so each layer takes a pass of its own.
#ifndef P4PULSE_TUNNELS_P4
#define P4PULSE_TUNNELS_P4

#include "../frame.p4"
#include "../hash.p4"
#include "../headers.p4"
#include "../tally.p4"

control Tunnels(in headers_t hdr, inout layout_t layout, inout bit<32> outcome) {
    register<count_t>(TUNNEL_CELLS) tally;
    // The port of the latest packet that counted as OTHER_PORT.
    register<bit<32>>(1) other_port;

    bit<16> enabled = 0;
    bit<1>  keys_by_vlan = 0;
    bit<1>  keys_by_vni = 0;
    bit<8>  on_port = NOTHING;

    action configure(bit<16> opens, bit<1> by_vlan, bit<1> by_vni) {
        enabled = opens;
        keys_by_vlan = by_vlan;
        keys_by_vni = by_vni;
    }

    table settings {
        actions = { configure; @defaultonly NoAction; }
        default_action = NoAction;
    }

    action expect(bit<8> encapsulation) {
        on_port = encapsulation;
    }

    table ports {
        key = { hdr.udp.destination_port: exact @name("port"); }
        actions = { expect; @defaultonly NoAction; }
        const default_action = NoAction;
        size = TUNNEL_PORT_RULES;
    }

    apply {
        settings.apply();
        bit<8> found = NOTHING;
        bit<64> start = layout.start;
        bit<16> type = layout.ether_type;
        bit<32> inner_offset = layout.ip_offset;

        if (outcome > OUTCOME_OTHER_PROTOCOL) {
            if (layout.opened != 0 && outcome == OUTCOME_TRUNCATED) {
                found = CUT_OFF;
            } else if (layout.opened != 0 && outcome == OUTCOME_TOO_MANY_HEADERS) {
                found = TOO_DEEP;
            }
        } else if (!hdr.ipv4.isValid() && !hdr.ipv6.isValid()) {
            if (type == 0x8847 || type == 0x8848) {
                found = MPLS;
            } else if (type == 0x8864) {
                found = PPPOE;
            } else if (type <= 1500 && (start[63:16] == 0xaaaa03000000
                                        || start[63:16] == 0xaaaa030000f8)) {
                found = LLC_SNAP;
            } else if (type == 0x88e5) {
                found = ENCRYPTED;
            } else if (type == 0x88e7 || type == 0x22f3 || type == 0x894f) {
                found = UNSUPPORTED;
            }
        } else if (!hdr.udp.isValid()) {
            inner_offset = layout.transport_offset;
            if (layout.protocol == 4 || layout.protocol == 41) {
                found = IP_IN_IP;
            } else if (layout.protocol == 47 && start[63:48] & 0x4007 == 0) {
                found = GRE;
                if (start[47:32] == 0x88be || start[47:32] == 0x22eb) {
                    found = ERSPAN;
                }
            } else if (layout.protocol == 50) {
                found = ENCRYPTED;
            } else if (layout.protocol == 47 || layout.protocol == 97 || layout.protocol == 115
                       || layout.protocol == 137) {
                found = UNSUPPORTED;
            }
        } else if (layout.is_datagram == 1 && hdr.udp.length > 16) {
            // Any flow may happen to use a tunnel's port, so the header must fit too, but for its
            // reserved bits.
            inner_offset = layout.transport_offset + 8;
            bit<16> port = hdr.udp.destination_port;
            bool is_gtp = start[63:48] & 0xf0ff == 0x30ff;
            bool is_tzsp = start[63:32] & 0xfffeffff == 0x01000001;
            ports.apply();
            if (on_port != NOTHING && (inner_offset + 9 > layout.frame_length
                    || (on_port == VXLAN && start[63:56] & 0x08 == 0x08)
                    || (on_port == GENEVE && start[63:48] & 0xc000 == 0)
                    || (on_port == GTP_U && is_gtp) || (on_port == TZSP && is_tzsp))) {
                found = on_port;
            } else if (start & 0xffffffff000000ff == 0x0800000000000000
                       || start & 0xc0ffffff000000ff == 0x0000655800000000
                       || (is_gtp && start[47:32] == hdr.udp.length - 16) || is_tzsp) {
                found = OTHER_PORT;
                other_port.write(0, (bit<32>) port);
            } else if (port == 4500 || hdr.udp.source_port == 4500 || port == 1194
                       || hdr.udp.source_port == 1194 || start[63:32] == 0x04000000) {
                found = ENCRYPTED;
            } else if (port == 1701 || port == 5247 || hdr.udp.source_port == 5247 || port == 6635) {
                found = UNSUPPORTED;
            }
        }

        if (found <= TZSP) {
            bit<16> mask = 16w1 << found;
            if (enabled & mask == 0) {
                found = TURNED_OFF;
            } else if (layout.layers == MAX_LAYERS
                       || (found >= IP_IN_IP && layout.tunnels == MAX_TUNNELS)) {
                found = TOO_DEEP;
                outcome = OUTCOME_TOO_MANY_HEADERS;
            } else {
                layout.opens = 1;
                layout.encapsulation = found;
                layout.inner_offset = inner_offset;
                layout.layers = layout.layers + 1;
                layout.may_be_short = layout.may_be_short | layout.more_fragments;
                if (found >= IP_IN_IP) {
                    layout.tunnels = layout.tunnels + 1;
                    // The tags of the network that carries a tunnel say nothing of who is in it.
                    layout.vlans = 0;
                }
                if (layout.opened & mask != 0) {
                    found = NOTHING;
                }
                layout.opened = layout.opened | mask;
            }
        }
        if (found != NOTHING) {
            Add.apply(tally, (bit<32>) found, 1);
        }
        if (keys_by_vlan == 1) {
            layout.realm = (bit<64>) layout.vlans;
        }
        if (keys_by_vni == 1) {
            layout.realm = layout.realm + (bit<64>) layout.vnis * GOLDEN;
        }
    }
}

#endif
