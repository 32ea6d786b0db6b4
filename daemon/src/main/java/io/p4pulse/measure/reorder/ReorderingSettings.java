package io.p4pulse.measure.reorder;

import io.p4pulse.measure.Network;
import jakarta.validation.Valid;
import jakarta.validation.constraints.DecimalMax;
import jakarta.validation.constraints.DecimalMin;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import java.time.Duration;
import java.util.List;

/**
 * The {@code reordering} section of the config. The letters are the symbols in the thesis that
 * describes the method.
 *
 * @param staleAfter T: a record may be replaced when its flow has been idle for this long
 * @param maxPackets C: a record may be replaced when it has counted more packets than this
 * @param reportAt R: the number of out-of-order packets at which a record is reported
 * @param minPackets α: the minimum number of compared packets for a prefix to be reported
 * @param heavyPackets β: the minimum number of packets for a prefix to be heavily reordered
 * @param threshold ε: the share of out-of-order packets above which a prefix is heavily reordered
 * @param thresholdFactor c: the factor by which the threshold is lowered when there is no sketch
 * @param reportsPerSecond the maximum rate of digests, or 0 for no limit
 * @param sketchWidth the number of cells in each row of the sketch
 */
public record ReorderingSettings(
    boolean enabled,
    Senders senders,
    @Min(1) @Max(3) int definition,
    @Min(0) @Max(MAX_SLOTS) int buckets,
    Duration staleAfter,
    @Min(0) long maxPackets,
    @Min(1) long reportAt,
    Reporting report,
    Duration interval,
    @Min(1) long minPackets,
    @Min(1) long heavyPackets,
    @DecimalMin("0") @DecimalMax(value = "1", inclusive = false) double threshold,
    @DecimalMin("0") @DecimalMax("1") double thresholdFactor,
    @Valid HeavyHitters heavyHitters,
    @Min(0) @Max(MAX_REPORTS_PER_SECOND) long reportsPerSecond,
    @Min(1) @Max(MAX_SKETCH_WIDTH) int sketchWidth) {
  /** The maximum size of the sampling array, and also of the heavy-hitter table. */
  public static final int MAX_SLOTS = 1 << 17;

  static final int MAX_REPORTS_PER_SECOND = 1_000_000_000;
  static final int MAX_SKETCH_WIDTH = 1 << 16;

  private static final int SKETCH_WIDTH = 4096;

  public static final ReorderingSettings DEFAULT =
      new ReorderingSettings(
          true,
          Senders.REMOTE,
          1,
          1024,
          Duration.ofNanos(30_518),
          16,
          1,
          Reporting.COUNTED,
          Duration.ofSeconds(1),
          16,
          128,
          0.01,
          0.5,
          new HeavyHitters(false, 2, 256, 0.01, Duration.ofMinutes(1)),
          10_000);

  /** Creates settings with the default sketch width. */
  public ReorderingSettings(
      boolean enabled,
      Senders senders,
      int definition,
      int buckets,
      Duration staleAfter,
      long maxPackets,
      long reportAt,
      Reporting report,
      Duration interval,
      long minPackets,
      long heavyPackets,
      double threshold,
      double thresholdFactor,
      HeavyHitters heavyHitters,
      long reportsPerSecond) {
    this(
        enabled,
        senders,
        definition,
        buckets,
        staleAfter,
        maxPackets,
        reportAt,
        report,
        interval,
        minPackets,
        heavyPackets,
        threshold,
        thresholdFactor,
        heavyHitters,
        reportsPerSecond,
        SKETCH_WIDTH);
  }

  /** Creates settings with no limit on the rate of reports. */
  public ReorderingSettings(
      boolean enabled,
      Senders senders,
      int definition,
      int buckets,
      Duration staleAfter,
      long maxPackets,
      long reportAt,
      Reporting report,
      Duration interval,
      long minPackets,
      long heavyPackets,
      double threshold,
      double thresholdFactor,
      HeavyHitters heavyHitters) {
    this(
        enabled,
        senders,
        definition,
        buckets,
        staleAfter,
        maxPackets,
        reportAt,
        report,
        interval,
        minPackets,
        heavyPackets,
        threshold,
        thresholdFactor,
        heavyHitters,
        0);
  }

  /** Which senders are measured when local networks are configured. */
  public enum Senders {
    REMOTE,
    ALL
  }

  /** Which records the switch reports when it evicts them. */
  public enum Reporting {
    SUSPICIOUS,
    EVERY_EVICTION,
    /**
     * Every record with an out-of-order packet is reported, and a sketch counts the compared
     * packets of each prefix.
     */
    COUNTED
  }

  /**
   * What a flow in the heavy-hitter table excludes from the sampling array: itself, or its whole
   * prefix.
   */
  public enum Exclusion {
    FLOW,
    PREFIX
  }

  /** The heavy-hitter table in front of the sampling array, which uses the PRECISION algorithm. */
  public record HeavyHitters(
      boolean enabled,
      @Min(1) @Max(8) int stages,
      @Min(1) @Max(MAX_SLOTS) int slotsPerStage,
      @DecimalMin("0") @DecimalMax("1") double threshold,
      Duration idle,
      Exclusion excludes) {
    /** Creates the hybrid scheme of the thesis, in which a heavy flow excludes only itself. */
    public HeavyHitters(
        boolean enabled, int stages, int slotsPerStage, double threshold, Duration idle) {
      this(enabled, stages, slotsPerStage, threshold, idle, Exclusion.FLOW);
    }

    public int slots() {
      return enabled ? stages * slotsPerStage : 0;
    }

    /** The threshold in the data plane's fixed-point form. */
    long thresholdIn65536ths() {
      return Math.round(threshold * 65_536);
    }
  }

  /**
   * Returns these settings with other table sizes. If both sizes are 0, the measurement is
   * disabled.
   */
  public ReorderingSettings withMemory(int arrayBuckets, int heavySlots) {
    int stages = Math.max(1, Math.min(heavyHitters.stages(), heavySlots));
    return new ReorderingSettings(
        arrayBuckets + heavySlots > 0,
        senders,
        definition,
        arrayBuckets,
        staleAfter,
        maxPackets,
        reportAt,
        report,
        interval,
        minPackets,
        heavyPackets,
        threshold,
        thresholdFactor,
        new HeavyHitters(
            heavySlots > 0,
            stages,
            heavySlots / stages,
            heavyHitters.threshold(),
            heavyHitters.idle(),
            heavyHitters.excludes()),
        reportsPerSecond,
        sketchWidth);
  }

  /**
   * Whether only remote senders are measured. Without local networks no sender is known to be
   * remote, so all are measured.
   */
  public boolean isRemoteOnly(List<Network> localNetworks) {
    return senders == Senders.REMOTE && !localNetworks.isEmpty();
  }

  /**
   * Whether to use the sketch. If {@code report_at} is above 1, some out-of-order packets are never
   * reported, so their share cannot be computed.
   */
  boolean wantsSketch() {
    return enabled && report == Reporting.COUNTED && reportAt == 1;
  }
}
