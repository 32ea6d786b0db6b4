package io.p4pulse.measure.rtt;

import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import java.time.Duration;

/** The {@code rtt} section of the config. */
public record RttSettings(
    boolean enabled,
    @Min(1) @Max(8) int stages,
    @Min(1) @Max(RttSettings.MAX_SLOTS_PER_STAGE) int slotsPerStage,
    Duration expiry,
    WhenFull whenFull,
    boolean fullSizeOnly,
    @Min(1) @Max(65_535) int fullSizeBytes,
    Duration slowThreshold,
    @Min(1) @Max(RttSettings.MOST_GUARD_SLOTS) int guardSlots,
    UnderLoss underLoss,
    boolean reclaim,
    Duration guardHold) {
  public static final int MOST_GUARD_SLOTS = 1 << 22;

  static final int MAX_SLOTS_PER_STAGE = 1 << 21;

  /**
   * Creates settings with no guard hold time, so that a new flow always takes its slot in the
   * guard.
   */
  public RttSettings(
      boolean enabled,
      int stages,
      int slotsPerStage,
      Duration expiry,
      WhenFull whenFull,
      boolean fullSizeOnly,
      int fullSizeBytes,
      Duration slowThreshold,
      int guardSlots,
      UnderLoss underLoss,
      boolean reclaim) {
    this(
        enabled,
        stages,
        slotsPerStage,
        expiry,
        whenFull,
        fullSizeOnly,
        fullSizeBytes,
        slowThreshold,
        guardSlots,
        underLoss,
        reclaim,
        Duration.ZERO);
  }

  /**
   * Creates settings for the table as the RTT paper describes it, without stand-ins or reclaimed
   * records.
   */
  public RttSettings(
      boolean enabled,
      int stages,
      int slotsPerStage,
      Duration expiry,
      WhenFull whenFull,
      boolean fullSizeOnly,
      int fullSizeBytes,
      Duration slowThreshold,
      int guardSlots) {
    this(
        enabled,
        stages,
        slotsPerStage,
        expiry,
        whenFull,
        fullSizeOnly,
        fullSizeBytes,
        slowThreshold,
        guardSlots,
        UnderLoss.SKIP,
        false);
  }

  /**
   * What to do with an ACK that cannot be timed because of a loss: count the flow's latest sample
   * again, or skip the ACK.
   */
  public enum UnderLoss {
    WEIGH,
    SKIP
  }

  /** What to do with a segment when its slot in every stage holds an unexpired record. */
  public enum WhenFull {
    DROP,
    REPLACE_OLDEST
  }
}
