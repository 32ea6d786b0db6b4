package io.p4pulse.health;

import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Distinguishes a scan of one prefix from clients that fail to reach it. A scanner tries many
 * addresses or ports once or twice each. A real client retransmits its SYN, or returns to the same
 * service.
 */
final class ScanFilter {
  private static final int MIN_TARGETS_OF_SCAN = 4;
  private static final int MAX_TRIES_PER_TARGET = 2;
  private static final int MAX_CLIENTS = 8;
  private static final int REMEMBERED_TARGETS = 32;

  /** What a failed attempt says about its client. */
  enum Verdict {
    FIRST_TRY,
    REPEATED_TRY,
    SCAN
  }

  /** The failed attempts of one client. */
  private static final class Failures {
    // The hashes of the latest different targets.
    final int[] latestTargets = new int[REMEMBERED_TARGETS];
    long targets;
    long attempts;
    long retransmitted;
    long latest;

    boolean isNewTarget(ConnectionEnds attempt) {
      int target =
          PrefixTable.hash(attempt.server().high() + attempt.serverPort(), attempt.server().low());
      for (int i = 0; i < Math.min(targets, REMEMBERED_TARGETS); i++) {
        if (latestTargets[i] == target) {
          return false;
        }
      }
      latestTargets[(int) (targets++ % REMEMBERED_TARGETS)] = target;
      return true;
    }
  }

  private final Map<Host, Failures> byLatestUse = new LinkedHashMap<>(2, 0.75f, true);

  Verdict onFailure(ConnectionEnds attempt, boolean wasRetransmitted, long time) {
    Failures failures = byLatestUse.get(attempt.client());
    if (failures == null || time - failures.latest > Detector.MAX_SILENCE) {
      failures = new Failures();
      byLatestUse.put(attempt.client(), failures);
      if (byLatestUse.size() > MAX_CLIENTS) {
        byLatestUse.remove(byLatestUse.keySet().iterator().next());
      }
    }
    boolean isNewTarget = failures.isNewTarget(attempt);
    failures.attempts++;
    failures.retransmitted += wasRetransmitted ? 1 : 0;
    failures.latest = time;
    if (failures.targets >= MIN_TARGETS_OF_SCAN
        && failures.attempts <= MAX_TRIES_PER_TARGET * failures.targets
        && 2 * failures.retransmitted < failures.attempts) {
      return Verdict.SCAN;
    }
    return wasRetransmitted || !isNewTarget ? Verdict.REPEATED_TRY : Verdict.FIRST_TRY;
  }
}
