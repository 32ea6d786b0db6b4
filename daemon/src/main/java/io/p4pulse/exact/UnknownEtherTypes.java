package io.p4pulse.exact;

import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Counts the frames whose EtherType may hide IP behind a header that p4pulse does not know. */
final class UnknownEtherTypes {
  private static final int MAX_NAMED = 4;

  // Lower values are lengths, and the highest stands for a protocol of another link type.
  private static final int MIN_ETHER_TYPE = 0x0600;
  private static final int MAX_ETHER_TYPE = 0xfffe;

  // Protocols that carry no IP: ARP, Wake-on-LAN, DEC's MOP, RARP, AppleTalk, IPX, flow control,
  // LACP, PPPoE's discovery, HomePlug, 802.1X, PROFINET, Realtek's loop detection, EtherCAT, GOOSE,
  // LLDP, LLTD, MVRP, PTP, CFM, FCoE, IEEE 1905 and loopback tests.
  private static final Set<Integer> WITHOUT_IP =
      Set.of(
          0x0806, 0x0842, 0x6001, 0x6002, 0x8035, 0x809b, 0x80f3, 0x8137, 0x8808, 0x8809, 0x8863,
          0x887b, 0x88e1, 0x8912, 0x888e, 0x8892, 0x8899, 0x88a4, 0x88b8, 0x88cc, 0x88d9, 0x88f5,
          0x88f7, 0x8902, 0x8906, 0x8914, 0x893a, 0x9000);

  private final Set<Integer> named = new TreeSet<>();
  private long frames;

  /** Takes the EtherType of a frame in which the parser found no IP and no known tunnel. */
  void add(int etherType) {
    if (etherType >= MIN_ETHER_TYPE
        && etherType <= MAX_ETHER_TYPE
        && !WITHOUT_IP.contains(etherType)) {
      frames++;
      if (named.size() < MAX_NAMED) {
        named.add(etherType);
      }
    }
  }

  Optional<String> warning() {
    if (frames == 0) {
      return Optional.empty();
    }
    return Optional.of(
        "ignored %s with an unknown EtherType (%s); if a switch or a tap adds a header before IP, turn that off"
            .formatted(
                frames == 1 ? "1 frame" : frames + " frames",
                named.stream().map("0x%04x"::formatted).collect(Collectors.joining(", "))));
  }
}
