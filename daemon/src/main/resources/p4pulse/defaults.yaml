# Every config key, with its default. Those left empty depend on other keys or have none.
http:
  listen: 127.0.0.1:10464
state_directory: /var/lib/p4pulse
switch:
  kind:
  address: 127.0.0.1:9559
  thrift_address: 127.0.0.1:9090
  device_id: 0
  election_id: 1
  install: if-absent
  poll_interval: 1s
  clock_tick:
  port_pairs: []
  truncated_frames: false
  capture:
  generator: {enabled: false, seed: 1}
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
    fridges: [{slots: 16384, entry_probability: 1}]
  tcp_data: *pair
  dns: *pair
  ntp: *pair
  flow_duration: *pair
