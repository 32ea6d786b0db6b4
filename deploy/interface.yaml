# p4pulse on a network interface, with no switch. The manual's traffic.md has the steps for systemd.

switch:
  interface: eth0
  # filter: not port 22           # a capture filter, as for tcpdump

# The networks on this side of the interface. Without them, p4pulse infers that side from the RTTs.
# local_networks: [10.0.0.0/8, "fd00::/8"]
