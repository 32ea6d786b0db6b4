package io.p4pulse.measure.finecomb;

import jakarta.validation.Valid;
import jakarta.validation.constraints.DecimalMax;
import jakarta.validation.constraints.DecimalMin;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Size;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The {@code finecomb} section of the config.
 *
 * @param window the delay is given over the intervals of so long a time
 * @param stash the entries of all four substashes
 * @param autoSampling whether the ends of the links settle the probability between them
 */
public record FineCombSettings(
    Mode mode,
    Duration interval,
    Duration window,
    @Min(1) @Max(MAX_CELLS) int buckets,
    @Min(0) @Max(MAX_CELLS) int stash,
    @DecimalMin("1e-9") @DecimalMax("1") double samplingProbability,
    @Valid Plan plan,
    Clock clock,
    @Size(max = MAX_LINKS, message = "must list at most {max} links") List<@Valid Link> links,
    boolean autoSampling,
    Hash hash) {
  public static final int MAX_CELLS = 65_536;
  public static final int MAX_LINKS = 4096;
  public static final FineCombSettings DEFAULT =
      new FineCombSettings(
          Mode.FINECOMB,
          Duration.ofSeconds(1),
          Duration.ofSeconds(10),
          1024,
          1024,
          1,
          new Plan(null, 1000, null, null, Plan.Method.BEST),
          new Clock(null, Duration.ZERO),
          List.of(),
          true);

  public FineCombSettings {
    links = List.copyOf(links);
  }

  /** With the switch's own hash. */
  public FineCombSettings(
      Mode mode,
      Duration interval,
      Duration window,
      int buckets,
      int stash,
      double samplingProbability,
      Plan plan,
      Clock clock,
      List<Link> links,
      boolean autoSampling) {
    this(
        mode,
        interval,
        window,
        buckets,
        stash,
        samplingProbability,
        plan,
        clock,
        links,
        autoSampling,
        Hash.OWN);
  }

  /** With a fixed probability. */
  public FineCombSettings(
      Mode mode,
      Duration interval,
      Duration window,
      int buckets,
      int stash,
      double samplingProbability,
      Plan plan,
      Clock clock,
      List<Link> links) {
    this(mode, interval, window, buckets, stash, samplingProbability, plan, clock, links, false);
  }

  /** How a packet gets its digest. A Tofino has only its own way, which the others can take up. */
  public enum Hash {
    OWN,
    TOFINO
  }

  /** LDA has no stash, and trusts a bucket whose counts are equal. */
  public enum Mode {
    FINECOMB,
    LDA
  }

  /**
   * With the packets in an interval, the sizes are computed. A rate that is null is unknown.
   *
   * @param cells buckets and stash entries together
   */
  public record Plan(
      @Min(1) @Nullable Integer packets,
      @Min(16) @Max(MAX_CELLS) int cells,
      @DecimalMin("0") @DecimalMax("1") @Nullable Double loss,
      @DecimalMin("0") @DecimalMax("1") @Nullable Double reordering,
      Method method) {
    /** By the paper's equation. */
    public Plan(
        @Nullable Integer packets, int cells, @Nullable Double loss, @Nullable Double reordering) {
      this(packets, cells, loss, reordering, Method.PAPER);
    }

    /**
     * Where the paper's stash would leave few samples, the best plan keeps most cells out of it.
     */
    public enum Method {
      BEST,
      PAPER
    }
  }

  /** An offset that is null comes from the switch. */
  public record Clock(@Nullable Offset offset, Duration uncertainty) {}

  /** A duration that may be negative. */
  public record Offset(long nanos) {}

  public List<Bank> banks() {
    Integer packets = plan.packets();
    return packets == null
        ? List.of(new Bank(samplingProbability, buckets, mode == Mode.LDA ? 0 : (stash + 3) / 4))
        : Planner.banks(packets, plan, mode);
  }

  public List<Link> links(Link.Role role) {
    return links.stream().filter(link -> link.role() == role).toList();
  }

  /** The two architectures hash a packet differently, unless one takes up the other's way. */
  Map<String, String> parametersOf(Link link, String architecture) {
    Map<String, String> parameters = new HashMap<>(parametersOf(link));
    parameters.put("architecture", hash == Hash.TOFINO ? LinkMeasurement.TNA : architecture);
    return Map.copyOf(parameters);
  }

  /** What both ends of a link must agree on. The stash is the receiver's own affair. */
  Map<String, String> parametersOf(Link link) {
    return Map.of(
        "mode",
        mode.name().toLowerCase(Locale.ROOT),
        "interval",
        BigDecimal.valueOf(interval.toNanos(), 9).stripTrailingZeros().toPlainString() + "s",
        "buckets",
        banks().stream().map(Bank::buckets).toList().toString(),
        "sampling",
        autoSampling ? "auto" : banks().stream().map(Bank::draws).toList() + " of 2^32",
        "filter",
        link.filter().text());
  }
}
