package io.p4pulse.measure.fridge;

import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Distribution;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Watches the samples from a pair type's fridges, and proposes another layout when that would be
 * much more accurate.
 */
final class LayoutOptimizer {
  private static final double SAMPLES_PER_WINDOW = 500;
  private static final double MIN_SAMPLES = 30;
  // A window also ends when the fridges have been refilled this many times.
  private static final double TURNOVERS_PER_WINDOW = 16;
  private static final double DRIFT_FACTOR = 2;
  private static final double MIN_GAIN = 1.1;
  private static final long LULL_NANOS = Duration.ofMinutes(1).toNanos();

  // A cluster of long delays is searched for at this multiple of the median, but not beyond
  // MAX_HORIZON_SECONDS.
  private static final double HORIZON_FACTOR = 1000;
  private static final double MAX_HORIZON_SECONDS = 5;

  /** Running totals. */
  record Reading(Distribution delays, double samples, double requests) {}

  /** The gain is the factor by which the error would fall. */
  record Proposal(Layout layout, String reason, double gain) {
    Proposal(Layout layout, String reason) {
      this(layout, reason, Double.POSITIVE_INFINITY);
    }
  }

  /** The load that was observed in the last window, and the number of requests in that window. */
  record Finding(Load load, double requests) {}

  private final WindowClock clock;
  private final boolean looksFar;
  private @Nullable Reading start;
  private @Nullable Load tunedFor;
  private @Nullable Finding finding;
  private @Nullable Proposal proposal;
  private boolean lastWindowWantedChange;
  // How many requests to wait for after the fridges were emptied. Until then, the delays would look
  // shorter than they are.
  private double requestsToRefill;
  private double requestsAtPoll;
  private double requestsAtMinute;
  private long minuteStart;
  private double lastRequestRate;

  /**
   * If {@code looksFar} is false, as for a layout that the user configured, delays that are too
   * long for the layout to see do not count against it.
   */
  LayoutOptimizer(WindowClock clock, boolean looksFar) {
    this.looksFar = looksFar;
    this.clock = clock;
  }

  /** Returns the proposed layout, or null while the current layout is suitable. */
  @Nullable Proposal proposal() {
    return proposal;
  }

  /** Returns the observed load, or null while the load is light or unknown. */
  @Nullable Finding finding() {
    return finding;
  }

  /**
   * Discards the current window. Call this when the fridges are empty, or their contents are of
   * unknown age.
   */
  void restart() {
    start = null;
    proposal = null;
    lastWindowWantedChange = false;
  }

  /** Call this when the proposed layout has been loaded into the switch. */
  void onApplied(Reading now) {
    restart();
    tunedFor = finding == null ? null : finding.load();
    requestsToRefill = tunedFor == null ? 0 : 4 * tunedFor.requestsWithin(0.99);
    begin(now);
  }

  void observe(Layout layout, boolean mayBeSeveral, Reading now) {
    Reading before = start;
    if (before == null || now.requests() < before.requests()) {
      begin(now);
      return;
    }
    double inPoll = now.requests() - requestsAtPoll;
    requestsAtPoll = now.requests();
    double requests = now.requests() - before.requests();
    double samples = now.samples() - before.samples();
    boolean isFull =
        samples >= SAMPLES_PER_WINDOW
            || requests * layout.survival(0) >= TURNOVERS_PER_WINDOW * layout.slots();
    if (!isFull || requests < requestsToRefill) {
      watchForLull(layout, mayBeSeveral, now);
      return;
    }
    requestsToRefill = 0;
    double seconds = (clock.nanos() - minuteStart) / 1e9;
    lastRequestRate = (now.requests() - requestsAtMinute) / seconds;
    begin(now);
    Distribution delays = now.delays().since(before.delays());
    if (samples < MIN_SAMPLES || delays.count() == 0) {
      finding = null;
      consider(probe(layout, inPoll));
    } else if (layout.survival(0) == 1 && Load.isLight(layout, delays.count(), samples)) {
      // Almost no request was overwritten, so the weights do not reveal the request rate. The rate
      // is taken from the clock instead.
      Load load =
          new Load(Double.isFinite(lastRequestRate) ? lastRequestRate : 0, delays)
              .withoutOutliers(layout);
      boolean seesFar = horizon(layout, load) <= DRIFT_FACTOR * layout.lifetime();
      finding = seesFar ? null : new Finding(load, requests);
      consider(seesFar ? null : place(layout, mayBeSeveral, load));
    } else {
      Load load =
          Load.observed(layout, delays, samples)
              .within(lastRequestRate, layout)
              .withoutOutliers(layout);
      finding = new Finding(load, requests);
      consider(place(layout, mayBeSeveral, load));
    }
  }

  private void begin(Reading now) {
    start = now;
    requestsAtPoll = now.requests();
    requestsAtMinute = now.requests();
    minuteStart = clock.nanos();
  }

  // One sample with a large weight can distort a window, so two consecutive windows must both call
  // for a change.
  private void consider(@Nullable Proposal found) {
    proposal = lastWindowWantedChange ? found : null;
    lastWindowWantedChange = found != null;
  }

  private @Nullable Proposal place(Layout layout, boolean mayBeSeveral, Load load) {
    Load old = tunedFor;
    if (old != null && !hasDrifted(old, load, 0.5) && !hasDrifted(old, load, 0.99)) {
      return null;
    }
    Placer placer = new Placer(load, horizon(layout, load));
    Layout best = placer.best(layout.slots(), mayBeSeveral);
    // If nearly every request can be kept, getting exact counts is reason enough to change the
    // layout.
    boolean becomesExact = best.survival(0) == 1 && layout.survival(0) < 1;
    double gain = placer.error(layout) / placer.error(best);
    if (!becomesExact && gain < MIN_GAIN) {
      tunedFor = load;
      return null;
    }
    return new Proposal(best, load.text(), gain);
  }

  private double horizon(Layout layout, Load load) {
    return looksFar && layout.slots() >= Placer.MIN_SLOTS_TO_SPLIT
        ? load.rate() * Math.min(MAX_HORIZON_SECONDS, HORIZON_FACTOR * load.quantile(0.5))
        : 0;
  }

  private static boolean hasDrifted(Load old, Load load, double fraction) {
    double ratio = load.requestsWithin(fraction) / old.requestsWithin(fraction);
    return ratio > DRIFT_FACTOR || ratio < 1 / DRIFT_FACTOR;
  }

  private static @Nullable Proposal probe(Layout layout, double requestsInPoll) {
    Layout longer = new Layout(List.of(Layout.lasting(layout.slots(), requestsInPoll)));
    return longer.lifetime() > DRIFT_FACTOR * layout.lifetime()
        ? new Proposal(longer, "almost all requests are evicted before their response arrives")
        : null;
  }

  // Detects from the clock that the traffic has almost stopped. At a low entry probability, the
  // samples would take hours to show that.
  private void watchForLull(Layout layout, boolean mayBeSeveral, Reading now) {
    long nanos = clock.nanos() - minuteStart;
    if (nanos < LULL_NANOS) {
      return;
    }
    double requestRate = (now.requests() - requestsAtMinute) / (nanos / 1e9);
    requestsAtMinute = now.requests();
    minuteStart += nanos;
    if (layout.survival(0) == 1 || requestRate == 0) {
      return;
    }
    String reason =
        String.format(Locale.ROOT, "the load is only %.0f requests a second", requestRate);
    Finding old = finding;
    if (old != null && requestRate < lastRequestRate / (DRIFT_FACTOR * DRIFT_FACTOR)) {
      Load load = new Load(old.load().rate() * requestRate / lastRequestRate, old.load().delays());
      finding = new Finding(load, Double.POSITIVE_INFINITY);
      lastRequestRate = requestRate;
      proposal =
          new Proposal(
              new Placer(load, horizon(layout, load)).best(layout.slots(), mayBeSeveral), reason);
    } else if (old == null
        && requestRate * LULL_NANOS / 1e9 * layout.survival(0)
            < layout.slots() / TURNOVERS_PER_WINDOW) {
      proposal = new Proposal(Layout.whole(layout.slots()), reason);
    }
  }
}
