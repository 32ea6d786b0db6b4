package io.p4pulse.health;

/**
 * A run of signs of one problem, at one host or in one prefix. Each sign raises a score and each
 * success lowers it, so the episode began when the score last rose above 0.
 */
final class Episode {
  // The score is capped, because a problem would otherwise need too many successes to end.
  private static final double MAX_SCORE = 10;
  private static final long MIN_QUIET_TIME = 5 * SteadyClock.SECOND;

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

  /** Call this at the end of each second. */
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
    long quietTime = now - signs.last;
    return quietTime > (signs.ongoing > 0 ? Detector.MAX_SILENCE : rule.quietTimeToEnd())
        || (score < 0 && (!isFinding || quietTime >= MIN_QUIET_TIME));
  }

  double score() {
    return score;
  }
}
