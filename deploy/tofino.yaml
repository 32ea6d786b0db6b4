# p4pulse on a Tofino switch; see docs/tofino.md.

switch:
  kind: tofino
  address: 127.0.0.1:50052
  install: if-absent              # only force replaces a running program
  port_pairs: [[128, 136]]        # device ports of one pipe; other ports are taps

tofino:
  profile: default                # or reordering, health, links, flows
  compiled: p4src/build/tofino/default
  ports:
    - {port: 128, speed: 100G, fec: reed_solomon}
    - {port: 136, speed: 100G, fec: reed_solomon}

# Without them, the ACK in a segment with data gives no sample.
local_networks: [10.0.0.0/8, "fd00::/8"]

# Tofino 2 has these sizes.
# rtt: {slots_per_stage: 32768, guard_slots: 32768}
# delay: {tcp_data: {fridges: [{slots: 32768}]}}
