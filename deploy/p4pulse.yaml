# p4pulse on a bmv2 switch. Every key is optional; the manual's configuration.md has them all.
# A running agent reloads this file when it changes.
# To read a network interface instead, replace this file with /usr/share/p4pulse/interface.yaml.

http:
  listen: 127.0.0.1:10464
  # Off loopback, add these:
  # tls: {certificate: /etc/p4pulse/agent.crt, key: /etc/p4pulse/agent.key}
  # token_file: /etc/p4pulse/token

switch:
  kind: bmv2                      # or p4runtime, or software
  address: 127.0.0.1:9559
  thrift_address: 127.0.0.1:9090
  install: if-absent              # only force replaces someone else's program
  port_pairs: [[1, 2]]            # other ports are taps: measured, then dropped

# Time what these networks send, and look for reordering in what they receive.
# Without it, both directions are measured.
# local_networks: [10.0.0.0/8, "fd00::/8"]

# Findings, incidents and alerts then say whose prefix it is.
# names: {file: /etc/p4pulse/customers.csv}
# asn_database: /var/lib/GeoIP/GeoLite2-ASN.mmdb

rtt:
  stages: 4
  slots_per_stage: 65536
  expiry: 500ms
  slow_threshold: 100ms           # a slower sample is reported with its flow

delay:
  # With auto, the agent lays the slots out as the traffic calls for. `p4pulse plan` gives fixed values.
  tcp_data:
    fridges:
      - {slots: 16384, entry_probability: auto}

reordering:
  buckets: 1024                   # `p4pulse analyze CAPTURE --recall 256,1024` says what a size finds
  heavy_hitters: {enabled: true}

# One end of a link; docs/links.md shows the other, and docs/flows.md counts flows along a path.
# finecomb:
#   links:
#     - {name: west-east, role: receiver, filter: {destination: 10.2.0.0/16}, peer: "192.0.2.1:10465"}

# Each group gets an RTT histogram of its own, and may have an SLA.
# groups:
#   - name: europe
#     prefixes: [192.0.2.0/24, "2001:db8::/32"]
#     sla: {quantile: 0.99, limit: 50ms}
