# An example config for a Tofino switch; see docs/tofino.md.

switch:
  kind: tofino
  address: 127.0.0.1:50052
  install: if-absent              # use force to replace a running P4 program
  port_pairs: [[128, 136]]        # device ports of one pipe; packets on other ports are measured and dropped

tofino:
  profile: default                # or combined, reordering, health, links, flows
  compiled: p4src/build/tofino/default
  ports:
    - {port: 128, speed: 100G, fec: reed_solomon}
    - {port: 136, speed: 100G, fec: reed_solomon}

# Your own networks. Without this key, an ACK in a segment that carries data gives no RTT sample.
local_networks: [10.0.0.0/8, "fd00::/8"]

# On Tofino 2, set these sizes:
# rtt: {slots_per_stage: 32768, guard_slots: 32768}
# delay: {tcp_data: {fridges: [{slots: 32768}]}}
