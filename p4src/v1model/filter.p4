// The fields by which links and flows choose their packets. A table's rules never overlap.
#ifndef P4PULSE_FILTER_P4
#define P4PULSE_FILTER_P4

const bit<2> TRANSPORT_OTHER = 0;
const bit<2> TRANSPORT_TCP = 1;
const bit<2> TRANSPORT_UDP = 2;

struct filter_t {
    bit<9>   port;
    bit<1>   is_ipv4;
    bit<2>   transport;
    bit<128> source;
    bit<128> destination;
    bit<16>  source_port;
    bit<16>  destination_port;
}

#define FILTER_KEY(filter)                                        \
    filter.port:             range @name("port");                 \
    filter.is_ipv4:          range @name("is_ipv4");              \
    filter.transport:        range @name("transport");            \
    filter.source:           range @name("source");               \
    filter.destination:      range @name("destination");          \
    filter.source_port:      range @name("source_port");          \
    filter.destination_port: range @name("destination_port");

#endif
