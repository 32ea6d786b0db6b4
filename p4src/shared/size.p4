// Compiled maxima. The agent chooses the sizes in use at run time.
#ifndef P4PULSE_SIZE_P4
#define P4PULSE_SIZE_P4

#define MAX_VLAN_TAGS 8
#define MAX_IPV6_EXTENSIONS 8
#define MAX_LABELS 8
#define MAX_GTP_EXTENSIONS 8
#define MAX_TZSP_TAGS 32
// Tunnels over IP, and encapsulations of any kind.
#define MAX_TUNNELS 2
#define MAX_LAYERS 6
#define TUNNEL_PORT_RULES 64
// Enough to pass QUIC's longest connection id and reach bytes that differ in every packet.
#define DATAGRAM_WORDS 7

#define PORT_RULES 512
// 100,000 prefixes, and a rule of the agent's own.
#define LOCAL_NETWORK_RULES 100001

#ifndef GUARD_SLOTS
#define GUARD_SLOTS 65536
#endif

// Shared by up to eight stages.
#ifndef RTT_SLOTS
#define RTT_SLOTS 524288
#endif

// For each pair type, shared by its fridges.
#ifndef FRIDGE_SLOTS
#define FRIDGE_SLOTS 65536
#endif
#define MAX_FRIDGES 4
#define CORRECTION_RULES 4096

// Shared by two stages.
#ifndef COPY_SLOTS
#define COPY_SLOTS 131072
#endif

// Shared by the heavy-hitter table, which may take HEAVY_SLOTS of them, and the sampling array.
#ifndef REORDER_SLOTS
#define REORDER_SLOTS 65536
#endif
#ifndef HEAVY_SLOTS
#define HEAVY_SLOTS 16384
#endif
// In each of four rows.
#ifndef SKETCH_WIDTH
#define SKETCH_WIDTH 4096
#endif

// Directions of connections, and as many holes and requests.
#ifndef HEALTH_SLOTS
#define HEALTH_SLOTS 65536
#endif
#ifndef HEALTH_BUCKETS
#define HEALTH_BUCKETS 16384
#endif

#ifndef QUIC_SLOTS
#define QUIC_SLOTS 65536
#endif

// The named groups, and row 0 for the rest.
#ifndef GROUP_ROWS
#define GROUP_ROWS 65
#endif
#define GROUP_RULES 100001

// For the links that start here, and again for those that end here. Buckets are double-buffered.
#ifndef LINK_ROWS
#define LINK_ROWS 256
#endif
#ifndef LINK_BUCKETS
#define LINK_BUCKETS 32768
#endif
#ifndef LINK_STASH
#define LINK_STASH 16384
#endif
#define MAX_BANKS 4

#ifndef FLOW_ROWS
#define FLOW_ROWS 256
#endif
// Four sync bits.
#define GROUP_TYPES 16

// Forty bins a decade from 1 us to 1,000 s, one below and one above.
#define HISTOGRAM_BINS 362

#endif
