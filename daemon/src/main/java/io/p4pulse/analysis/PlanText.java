package io.p4pulse.analysis;

import com.google.common.math.LongMath;
import com.google.errorprone.annotations.FormatMethod;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.finecomb.LinkPlan;
import io.p4pulse.measure.fridge.FridgePlan;
import io.p4pulse.measure.fridge.Pair;
import java.util.Locale;
import java.util.Map;

/** Writes the config that {@code plan} prints, with the expected measurement errors as comments. */
public final class PlanText {
  static final int BYTES_PER_FRIDGE_SLOT = 16;
  static final int BYTES_PER_LINK_CELL = 48;

  private static final double MINUTE = 60;
  private static final int BMV2_SLOTS = 1 << 16;
  private static final int SOFTWARE_SLOTS = 1 << 20;
  private static final int BMV2_LINK_CELLS = 1 << 14;
  private static final int TOFINO_LINK_CELLS = 1024;
  // With three slots for each segment in flight, few segments find every stage occupied.
  private static final int SLOTS_PER_SEGMENT = 3;

  /** The kind of switch that a plan is for. */
  public enum Target {
    SOFTWARE,
    BMV2,
    TOFINO
  }

  private final StringBuilder text = new StringBuilder();
  private final Target target;

  public PlanText(Target target) {
    this.target = target;
    line(
        "# Each error is the margin of a 95%% confidence interval, for one minute of steady"
            + " traffic.");
    line("switch: {kind: %s}", target.name().toLowerCase(Locale.ROOT));
  }

  public void addRtt(PlanInput.Requests segments) {
    double expiry =
        Math.min(120, Math.max(0.001, 2 * segments.load().delays().quantile(0.99).orElseThrow()));
    double mean = segments.load().delays().mean().orElseThrow();
    // A segment that is not matched by an ACK stays in the table until it expires.
    double waitingSegments =
        segments.load().rate() * (segments.answered() * mean + (1 - segments.answered()) * expiry);
    int stages = target == Target.TOFINO ? 2 : 4;
    int maxSlots =
        target == Target.TOFINO
            ? BMV2_SLOTS
            : target == Target.BMV2 ? 2 * BMV2_SLOTS : 2 * SOFTWARE_SLOTS;
    long wanted =
        LongMath.ceilingPowerOfTwo(
            Math.max(1024, (long) (SLOTS_PER_SEGMENT * waitingSegments / stages)));
    long slots = target == Target.TOFINO ? maxSlots : Math.min(maxSlots, wanted);
    line(
        "%n# About %,.0f segments are waiting for their ACK at any time.%s",
        waitingSegments,
        wanted > maxSlots
            ? " That is too many for the largest RTT table, so rely on the results of `delay`"
                + " instead."
            : "");
    line(
        "rtt: {stages: %d, slots_per_stage: %d, expiry: %dms}",
        stages, slots, Math.round(1000 * expiry));
  }

  public void addFridges(Map<Pair, PlanInput.Requests> flows, long bytes) {
    long affordable = bytes / BYTES_PER_FRIDGE_SLOT / flows.size();
    int slots = (int) Math.min(target == Target.SOFTWARE ? SOFTWARE_SLOTS : BMV2_SLOTS, affordable);
    if (target == Target.TOFINO) {
      slots = Integer.highestOneBit(slots);
      if (slots != BMV2_SLOTS) {
        line("%n# Compile the profile with FRIDGE_BITS=%d.", Integer.numberOfTrailingZeros(slots));
      }
    }
    line("%ndelay:");
    for (Pair pair : Pair.values()) {
      PlanInput.Requests flow = flows.get(pair);
      if (flow == null) {
        line("  %s: {enabled: false}", pair.key());
        continue;
      }
      double pairs = MINUTE * flow.load().rate() * flow.answered();
      FridgePlan plan = FridgePlan.of(flow.load(), slots, target != Target.TOFINO, pairs);
      line(
          "  # %,.1f requests per second. Error of the count %s, p50 %s, p95 %s, p99 %s.",
          flow.load().rate(),
          percent(plan.marginOfCount()),
          percent(plan.margin(0.5)),
          percent(plan.margin(0.95)),
          percent(plan.margin(0.99)));
      line("  %s:%n    fridges: %s", pair.key(), plan.layout().text());
    }
  }

  public void addLink(int packets, double loss, double reordering, long bytes) {
    int cells = (int) Math.min(FineCombSettings.MAX_CELLS, bytes / BYTES_PER_LINK_CELL);
    LinkPlan plan =
        target == Target.TOFINO
            ? LinkPlan.within(packets, TOFINO_LINK_CELLS, TOFINO_LINK_CELLS, loss, reordering)
            : LinkPlan.of(
                packets,
                target == Target.BMV2 ? Math.min(cells, BMV2_LINK_CELLS) : cells,
                loss,
                reordering);
    line(
        "%n# Use these settings at both ends of the link, and add the link under finecomb.links.%n#"
            + " About %,.0f samples per second.",
        plan.samples());
    line(
        "# Error of the mean over one second: %s of the delay's standard deviation.",
        percent(plan.margin()));
    line(
        "finecomb: {buckets: %d, stash: %d, sampling_probability: %.3g}",
        plan.bank().buckets(),
        4 * plan.bank().substash(),
        Math.max(1e-9, plan.bank().probability()));
  }

  @Override
  public String toString() {
    return text.toString();
  }

  private static String percent(double share) {
    return share <= 1 ? String.format(Locale.ROOT, "%.2f%%", 100 * share) : "over 100%";
  }

  @FormatMethod
  private void line(String format, Object... values) {
    text.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
