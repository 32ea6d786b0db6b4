# An example config that measures a network interface, without a switch.
# To run it as a systemd service, follow the steps in the manual's traffic.md.

switch:
  interface: eth0
  # filter: not port 22           # a capture filter in tcpdump syntax

# Your own networks. Without this key, p4pulse infers the local side from the RTTs.
# local_networks: [10.0.0.0/8, "fd00::/8"]
