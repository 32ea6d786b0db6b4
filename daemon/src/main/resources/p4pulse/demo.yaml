# The config of the demo's east switch, whose results `p4pulse demo` prints.
local_networks: [10.0.0.0/8, "fd00::/8"]
delay:
  # The fridges are small, so that most requests are not sampled and the demo shows the bias correction.
  tcp_handshake: &small
    fridges: [{slots: 1024, entry_probability: 0.5}]
  tcp_data: *small
  dns: *small
  ntp: *small
  flow_duration: *small
# With the default size, two of the first QUIC connections happen to share a slot.
quic: {slots: 65536}
reordering:
  buckets: 256
  heavy_hitters: {enabled: true, slots_per_stage: 16}
groups:
  - {name: east, prefixes: [198.18.0.0/15], sla: {quantile: 0.99, limit: 300ms}}
  - {name: west, prefixes: [198.19.0.0/16], sla: {quantile: 0.95, limit: 50ms}}
# This is the last of three switches. The demo replaces the peers' names with their addresses.
switch: {kind: p4runtime}
finecomb:
  interval: 250ms
  links:
    - {name: west-east, role: receiver, filter: {source: 172.16.0.0/16}, peer: "west.invalid:0"}
rodic:
  flows:
    - name: video
      position: 2
      filter: {source: 172.16.0.1, protocol: udp}
      peer: west.invalid:0
    - name: backup
      position: 3
      filter: {source: 172.16.0.2, protocol: udp}
      hops: [{n: 7, t: 3, gamma: 3}, {n: 6, t: 2}]
      peer: core.invalid:0
