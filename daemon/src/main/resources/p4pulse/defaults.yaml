# Every config key, with its default. Those left empty depend on other keys or have none.
http:
  listen: 127.0.0.1:10464
  tls: {certificate: , key: }
  token_file:
state_directory: /var/lib/p4pulse
switch:
  kind:
  address: 127.0.0.1:9559
  thrift_address: 127.0.0.1:9090
  device_id: 0
  access: own
  role:
  election_id: 1
  install: if-absent
  poll_interval: 1s
  clock_tick:
  port_pairs: []
  truncated_frames: false
  capture:
  generator: {enabled: false, seed: 1}
  tls: &tls {certificate: , key: , ca: , server_name: }
tofino:
  profile: default
  compiled:
  pipes: 4
  client_id: 10464
  bind: auto
  # There are none by default. This item gives the defaults of each.
  ports: [{port: 0, speed: 100G, fec: none, auto_negotiation: default}]
local_networks: []
rtt:
  enabled: true
  stages: 4
  slots_per_stage: 65536
  expiry: 500ms
  when_full: drop
  full_size_only: false
  full_size_bytes: 1400
  slow_threshold: 100ms
  guard_slots: 65536
delay:
  combine: pooled
  tcp_handshake: &pair
    enabled: true
    fridges: [{slots: 16384, entry_probability: auto}]
    by_group: false
  tcp_data: *pair
  dns: *pair
  ntp: *pair
  flow_duration: *pair
reordering:
  enabled: true
  senders: remote
  definition: 1
  buckets: 1024
  stale_after: 30.518us
  max_packets: 16
  report_at: 1
  report: suspicious
  reports_per_second: 10000
  interval: 1s
  min_packets: 16
  heavy_packets: 128
  threshold: 0.01
  threshold_factor: 0.5
  heavy_hitters: {enabled: false, stages: 2, slots_per_stage: 256, threshold: 0.01, idle: 1m}
quic: {enabled: true, slots: 16384, ports: [443], longest_rtt: 2s}
copies: {enabled: true, window: 5ms, slots_per_stage: 16384}
prefixes: {ipv4_length: 24, ipv6_length: 48, window: 5m, max_tracked: 16384, top: 10}
# There are none by default. This item gives the defaults of each.
groups:
  - name: ""
    prefixes: []
    sla: {quantile: 0.99, limit: , window: 5m}
peers:
  listen: 127.0.0.1:10465
  tls: *tls
  mutual: true
reports:
  sink: file
  source:
  file: {directory: , megabytes: 10, files: 5}
  kafka: {servers: [], topic: p4pulse, properties_file: }
finecomb:
  mode: finecomb
  interval: 1s
  window: 10s
  buckets: 1024
  stash: 1024
  sampling_probability: auto
  plan: {packets: , cells: 1000, loss: , reordering: }
  clock: {offset: , uncertainty: 0s}
  # There are none by default. This item gives the defaults of each.
  links:
    - name: ""
      role: receiver
      filter: &filter {source: , destination: , protocol: any, source_port: , destination_port: }
      ingress_port:
      peer:
      sync: {port: , mac: "02:70:34:00:00:01", source: , destination: }
rodic:
  series: 100
  # There are none by default. This item gives the defaults of each.
  flows:
    - name: ""
      position: 1
      filter: *filter
      ingress_port:
      dscp: 0
      hops: [{n: 8, t: 3, gamma: }]
      peer:
