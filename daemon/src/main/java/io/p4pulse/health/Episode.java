package io.p4pulse.health;

/**
 * A run of signs of one problem, at one host or in one prefix. Each sign raises a score and each
 * success lowers it, so the episode began where the score last left 0.
 */
final class Episode {
  // With a higher score, a problem would take too many successes to end.
  private static final double MAX_SCORE = 10;
  private static final long MIN_CALM = 5 * SteadyClock.SECOND;

  final Signs signs = new Signs();
  boolean isFinding;

  private final HostRule rule;
  private double score;
  private long recentSuccesses;
  private boolean hasNewSigns;

  Episode(HostRule rule) {
    this.rule = rule;
  }

  void add(Sign sign) {
    signs.add(sign);
    score += sign.count;
    hasNewSigns = true;
  }

  void addSuccesses(long count) {
    recentSuccesses += count;
    score -= (double) count * rule.toleratedShare() / (1 - rule.toleratedShare());
  }

  /** Call it at the end of a second. */
  void judge() {
    if (hasNewSigns) {
      hasNewSigns = false;
      signs.successes += recentSuccesses;
      recentSuccesses = 0;
      isFinding |= signs.count > 0 && rule.isFinding(signs, score);
    }
    score = Math.min(MAX_SCORE, score);
  }

  boolean isOver(long now) {
    long calm = now - signs.last;
    return calm > (signs.ongoing > 0 ? Detector.LONGEST_SILENCE : rule.calmToEnd())
        || (score < 0 && (!isFinding || calm >= MIN_CALM));
  }

  double score() {
    return score;
  }
}
