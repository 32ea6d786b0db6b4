# An example config for a bmv2 switch. Every key is optional; the manual's configuration.md lists all keys.
# A running agent reloads this file when it changes.
# To read a network interface instead, replace this file with /usr/share/p4pulse/interface.yaml.

http:
  listen: 127.0.0.1:10464
  # If you listen on an address other than loopback, also set TLS and a token:
  # tls: {certificate: /etc/p4pulse/agent.crt, key: /etc/p4pulse/agent.key}
  # token_file: /etc/p4pulse/token

switch:
  kind: bmv2                      # or p4runtime, or software
  address: 127.0.0.1:9559
  thrift_address: 127.0.0.1:9090
  install: if-absent              # use force to replace another P4 program on the switch
  port_pairs: [[1, 2]]            # ports that forward to each other; packets on other ports are measured and dropped

# Your own networks. p4pulse measures the RTT of the packets that they send, and looks for reordering
# in the packets that they receive. Without this key, both directions are measured.
# local_networks: [10.0.0.0/8, "fd00::/8"]

# With these files, findings, incidents and alerts show the name and the autonomous system of a prefix.
# names: {file: /etc/p4pulse/customers.csv}
# asn_database: /var/lib/GeoIP/GeoLite2-ASN.mmdb

rtt:
  stages: 4
  slots_per_stage: 65536
  expiry: 500ms
  slow_threshold: 100ms           # a higher RTT is also reported individually, with its flow

delay:
  # A fridge is a table that holds a random sample of requests until their responses arrive.
  # With auto, the agent adapts the sampling to the traffic. `p4pulse plan` computes fixed values.
  tcp_data:
    fridges:
      - {slots: 16384, entry_probability: auto}

reordering:
  buckets: 1024                   # `p4pulse analyze CAPTURE --recall 256,1024` compares sizes on your traffic
  heavy_hitters: {enabled: true}

# The receiving end of a link whose one-way delay and loss are measured. docs/links.md shows the
# sending end, and docs/flows.md shows how to count the packets of flows along a path.
# finecomb:
#   links:
#     - {name: west-east, role: receiver, filter: {destination: 10.2.0.0/16}, peer: "192.0.2.1:10465"}

# Each group gets its own RTT histogram, and may have an SLA.
# groups:
#   - name: europe
#     prefixes: [192.0.2.0/24, "2001:db8::/32"]
#     sla: {quantile: 0.99, limit: 50ms}
