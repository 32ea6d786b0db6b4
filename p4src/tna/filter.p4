// The fields by which links and flows choose their packets. A table's rules never overlap.
#ifndef P4PULSE_TNA_FILTER_P4
#define P4PULSE_TNA_FILTER_P4

#define FILTER_KEY(ingress_port, packet)                            \
    ingress_port:            ternary @name("port");                 \
    packet.is_ipv4:          ternary @name("is_ipv4");              \
    packet.transport:        ternary @name("transport");            \
    packet.source:           ternary @name("source");               \
    packet.destination:      ternary @name("destination");          \
    packet.source_port:      ternary @name("source_port");          \
    packet.destination_port: ternary @name("destination_port");

// A later fragment is sound, too.
#define IS_SOUND_IP(packet, parsed) \
    (packet.is_ip == 1 && packet.fault[1:1] == 0 && parsed.parser_err == 0)

#endif
