package io.p4pulse.target.bfrt;

import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The BfRt client ids that the agent uses in addition to the configured id. A configured id is
 * below 2^24, and each purpose has its own range of 2^24 ids above that.
 */
final class ClientIds {
  private static final int PROGRAMS = 0x70 << 24;
  private static final int CONNECTIONS = 0x71 << 24;
  private static final int SYNCS = 0x72 << 24;
  private static final int LIVENESS_PROBES = 0x73 << 24;
  private static final int MASK = (1 << 24) - 1;

  private ClientIds() {}

  /** Every agent derives the same id, so that only one of them can subscribe with it. */
  static int forProgram(int deviceId, String program) {
    return PROGRAMS | (Objects.hash(deviceId, program) & MASK);
  }

  /** A new id, whose stream shows whether the driver still holds a connection. */
  static int forConnection() {
    return randomIn(CONNECTIONS);
  }

  /** A new id that never subscribes. {@link Syncs} gives the reasons. */
  static int forSyncs() {
    return randomIn(SYNCS);
  }

  /**
   * An id that never subscribes, so the driver gives each of its calls a separate session. The id
   * is always the same, because the driver keeps the session of a failed call, and has only 20
   * sessions.
   */
  static int forLivenessProbes(int configuredId) {
    return LIVENESS_PROBES | (configuredId & MASK);
  }

  private static int randomIn(int range) {
    return range | ThreadLocalRandom.current().nextInt(MASK);
  }
}
