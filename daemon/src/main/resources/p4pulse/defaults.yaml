# The general config keys and their defaults. The keys of each measurement are in its catalogue entry.
# A key that is left empty has no default, or a default that depends on other keys.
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
  interface:
  filter:
  generator: {enabled: false, seed: 1}
  tls: &tls {certificate: , key: , ca: , server_name: }
tofino:
  profile: default
  compiled:
  pipes: 4
  client_id: 10464
  bind: auto
  # This list is empty by default. The item below only gives the defaults for the keys of an item.
  ports: [{port: 0, speed: 100G, fec: none, auto_negotiation: default}]
local_networks: []
prefixes: {ipv4_length: 24, ipv6_length: 48, window: 5m, max_tracked: 16384, top: 10}
# This list is empty by default. The item below only gives the defaults for the keys of an item.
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
