package io.p4pulse.lab;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;

/**
 * One client and one server with a problem between them. Each has two addresses, since the {@link
 * Relay} translates them.
 *
 * @param subnet the third byte of all its addresses
 */
record Scenario(int subnet, Fault fault, Traffic traffic, String congestionControl) {
  /** The time from the start of the run until the problem begins. */
  static final Duration ONSET = Duration.ofSeconds(10);

  static final Duration LENGTH = Duration.ofSeconds(26);
  static final int PORT = 8080;
  static final Path FOLDER = Path.of("target/lab");

  /** Apart from NONE, each is named as the finding that it must give. */
  enum Fault {
    NONE,
    DELAY_RISE,
    LOSS,
    REORDERING,
    QUEUEING,
    STALL,
    MTU,
    ZERO_WINDOW,
    UNANSWERED,
    SLOW_SERVER,
    REFUSED,
    RESET,
    DNS_FAILURE;

    String kind() {
      return name().toLowerCase(Locale.ROOT);
    }

    boolean isInServer() {
      return compareTo(UNANSWERED) >= 0;
    }

    /** Whether data flows to the end of the run, so that the kernel has an RTT to compare with. */
    boolean keepsDataFlowing() {
      return compareTo(QUEUEING) <= 0;
    }
  }

  enum Traffic {
    /** The client writes at a steady rate. */
    UPLOAD,
    /** The server writes as fast as it can. */
    DOWNLOAD,
    REQUESTS
  }

  enum Tap {
    CLIENT,
    SERVER
  }

  Path captureFile(Tap tap) {
    return FOLDER.resolve(
        (this + ", " + tap).replace(", ", "-").toLowerCase(Locale.ROOT) + ".pcap");
  }

  String client(Tap view) {
    return (view == Tap.CLIENT ? "10.200." : "10.201.") + subnet + ".1";
  }

  String server(Tap view) {
    return (view == Tap.CLIENT ? "198.19." : "198.18.") + subnet + ".1";
  }

  /** The address that a finding must name. A problem of the path lies beyond either tap. */
  String culprit(Tap tap) {
    boolean isServer =
        fault == Fault.ZERO_WINDOW
            ? traffic == Traffic.UPLOAD
            : fault.isInServer() || tap == Tap.CLIENT;
    return isServer ? server(tap) : client(tap);
  }

  String blame() {
    if (fault == Fault.ZERO_WINDOW) {
      return traffic == Traffic.UPLOAD ? "server" : "client";
    }
    return fault.isInServer() && fault != Fault.UNANSWERED ? "server" : "network";
  }

  /** BBR and single requests do not fill a queue, so other traffic has to. */
  boolean hasCrossTraffic() {
    return fault == Fault.QUEUEING
        && (traffic == Traffic.REQUESTS || congestionControl.equals("bbr"));
  }

  /** A queue that other traffic has filled cannot be told from any other rise in delay. */
  boolean accepts(String kind) {
    return kind.equals(fault.kind()) || (hasCrossTraffic() && kind.equals("delay_rise"));
  }

  @Override
  public String toString() {
    return "%s, %s, %s"
        .formatted(fault.kind(), traffic.name().toLowerCase(Locale.ROOT), congestionControl);
  }
}
