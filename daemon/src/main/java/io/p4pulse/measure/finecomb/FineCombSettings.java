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
 * @param window the period over which the delay is reported
 * @param stash the total number of entries in all four substashes
 * @param autoSampling whether the two ends of each link negotiate the sampling probability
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

  /** Creates settings that use the switch's own hash. */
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

  /** Creates settings with a fixed sampling probability. */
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

  /**
   * The hash that gives a packet its digest. A Tofino supports only its own hash, which other
   * switches can also use.
   */
  public enum Hash {
    OWN,
    TOFINO
  }

  /**
   * The algorithm. LDA (Lossy Difference Aggregator) has no stash, and uses every bucket whose
   * packet counts are equal at both ends.
   */
  public enum Mode {
    FINECOMB,
    LDA
  }

  /**
   * The expected traffic. If the number of packets per interval is given, the sizes are computed
   * from this plan. A loss or reordering rate of null means that it is unknown.
   *
   * @param cells the total number of buckets and stash entries
   */
  public record Plan(
      @Min(1) @Nullable Integer packets,
      @Min(16) @Max(MAX_CELLS) int cells,
      @DecimalMin("0") @DecimalMax("1") @Nullable Double loss,
      @DecimalMin("0") @DecimalMax("1") @Nullable Double reordering,
      Method method) {
    /** Creates a plan that uses the equation of the FineComb paper. */
    public Plan(
        @Nullable Integer packets, int cells, @Nullable Double loss, @Nullable Double reordering) {
      this(packets, cells, loss, reordering, Method.PAPER);
    }

    /**
     * How the cells are divided. Where the paper's equation gives a stash so large that few samples
     * remain, {@code BEST} uses most cells as buckets instead.
     */
    public enum Method {
      BEST,
      PAPER
    }
  }

  /**
   * The offset of the switch's clock from the common clock. If the offset is null, it is read from
   * the switch.
   */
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

  /**
   * Returns the parameters including the architecture. The two architectures hash packets
   * differently, unless the other switch is set to use Tofino's hash.
   */
  Map<String, String> parametersOf(Link link, String architecture) {
    Map<String, String> parameters = new HashMap<>(parametersOf(link));
    parameters.put("architecture", hash == Hash.TOFINO ? LinkMeasurement.TNA : architecture);
    return Map.copyOf(parameters);
  }

  /**
   * Returns the parameters on which both ends of a link must agree. The stash is not among them,
   * because only the receiver has one.
   */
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
