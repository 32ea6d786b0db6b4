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
 * The {@code reordering} section of the config. The letters are the thesis's.
 *
 * @param staleAfter T
 * @param maxPackets C
 * @param reportAt R
 * @param minPackets α
 * @param heavyPackets β
 * @param threshold ε
 * @param thresholdFactor c
 * @param reportsPerSecond the budget of digests; 0 is none
 * @param sketchWidth the cells in each of its rows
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
    @Min(0) @Max(1_000_000_000) long reportsPerSecond,
    @Min(1) @Max(1 << 16) int sketchWidth) {
  /** Of the array, and of the heavy-hitter table. */
  public static final int MAX_SLOTS = 1 << 17;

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

  /** With a sketch of the usual size. */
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

  /** With no budget. */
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

  /** Whose packets count, when there are local networks. */
  public enum Senders {
    REMOTE,
    ALL
  }

  /** Which records the switch sends when they give way. */
  public enum Reporting {
    SUSPICIOUS,
    EVERY_EVICTION,
    /** Those with any fault. A sketch counts the compared packets of each prefix. */
    COUNTED
  }

  /** What a heavy flow keeps out of the array. */
  public enum Exclusion {
    FLOW,
    PREFIX
  }

  /** The PRECISION table in front of the array. */
  public record HeavyHitters(
      boolean enabled,
      @Min(1) @Max(8) int stages,
      @Min(1) @Max(MAX_SLOTS) int slotsPerStage,
      @DecimalMin("0") @DecimalMax("1") double threshold,
      Duration idle,
      Exclusion excludes) {
    /** The thesis's hybrid. */
    public HeavyHitters(
        boolean enabled, int stages, int slotsPerStage, double threshold, Duration idle) {
      this(enabled, stages, slotsPerStage, threshold, idle, Exclusion.FLOW);
    }

    public int slots() {
      return enabled ? stages * slotsPerStage : 0;
    }

    /** As the data plane has it. */
    long thresholdIn65536ths() {
      return Math.round(threshold * 65_536);
    }
  }

  /** The same parameters with other sizes. With no slots at all it is off. */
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

  /** Without local networks nobody is known to be remote, so every sender counts. */
  public boolean isRemoteOnly(List<Network> localNetworks) {
    return senders == Senders.REMOTE && !localNetworks.isEmpty();
  }

  /** Above a `report_at` of 1 some faults are never reported, so there is no share to find. */
  boolean wantsSketch() {
    return enabled && report == Reporting.COUNTED && reportAt == 1;
  }
}
