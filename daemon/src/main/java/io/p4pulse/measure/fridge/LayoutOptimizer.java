package io.p4pulse.measure.fridge;

import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Distribution;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Watches what a pair type's fridges find, and says when another layout would do much better. */
final class LayoutOptimizer {
  private static final double SAMPLES_PER_WINDOW = 500;
  private static final double FEWEST_SAMPLES = 30;
  // A window also ends when the fridges have turned over so many times.
  private static final double TURNOVERS_PER_WINDOW = 16;
  private static final double DRIFT = 2;
  private static final double LEAST_GAIN = 1.1;
  private static final long LULL_NANOS = Duration.ofMinutes(1).toNanos();

  // A cluster of delays is looked for at so many times the median, but no further than this.
  private static final double FAR = 1000;
  private static final double FURTHEST_SECONDS = 5;

  /** Running totals. */
  record Reading(Distribution delays, double samples, double requests) {}

  /** The gain is the factor by which the error would fall. */
  record Proposal(Layout layout, String reason, double gain) {
    Proposal(Layout layout, String reason) {
      this(layout, reason, Double.POSITIVE_INFINITY);
    }
  }

  /** What the last window found, and its requests. */
  record Finding(Load load, double requests) {}

  private final WindowClock clock;
  private final boolean looksFar;
  private @Nullable Reading start;
  private @Nullable Load tunedFor;
  private @Nullable Finding finding;
  private @Nullable Proposal proposal;
  private boolean wasInDoubt;
  // Soon after the fridges were emptied, the delays would look shorter than they are.
  private double requestsToRefill;
  private double requestsAtPoll;
  private double requestsAtMinute;
  private long minuteStart;
  private double lastMinutePace;

  /** Fridges that were set by hand are not faulted for what they cannot see. */
  LayoutOptimizer(WindowClock clock, boolean looksFar) {
    this.looksFar = looksFar;
    this.clock = clock;
  }

  /** Null while the layout suits. */
  @Nullable Proposal proposal() {
    return proposal;
  }

  /** Null while the load is light or unknown. */
  @Nullable Finding finding() {
    return finding;
  }

  /** The fridges are empty, or of unknown age. */
  void restart() {
    start = null;
    proposal = null;
    wasInDoubt = false;
  }

  /** The proposal is in effect. */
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
    lastMinutePace = (now.requests() - requestsAtMinute) / seconds;
    begin(now);
    Distribution delays = now.delays().since(before.delays());
    if (samples < FEWEST_SAMPLES || delays.count() == 0) {
      finding = null;
      consider(probe(layout, inPoll));
    } else if (layout.survival(0) == 1 && Load.isLight(layout, delays.count(), samples)) {
      // The weights tell no rate, so the clock must.
      Load load =
          new Load(Double.isFinite(lastMinutePace) ? lastMinutePace : 0, delays).steadied(layout);
      boolean seesFar = horizon(layout, load) <= DRIFT * layout.lifetime();
      finding = seesFar ? null : new Finding(load, requests);
      consider(seesFar ? null : place(layout, mayBeSeveral, load));
    } else {
      Load load =
          Load.observed(layout, delays, samples).within(lastMinutePace, layout).steadied(layout);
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

  // One heavy sample can make a window look odd, so two in a row must agree.
  private void consider(@Nullable Proposal found) {
    proposal = wasInDoubt ? found : null;
    wasInDoubt = found != null;
  }

  private @Nullable Proposal place(Layout layout, boolean mayBeSeveral, Load load) {
    Load old = tunedFor;
    if (old != null && !hasDrifted(old, load, 0.5) && !hasDrifted(old, load, 0.99)) {
      return null;
    }
    Placer placer = new Placer(load, horizon(layout, load));
    Layout best = placer.best(layout.slots(), mayBeSeveral);
    // Where nearly every request can be kept, exact counts are worth a change by themselves.
    boolean becomesExact = best.survival(0) == 1 && layout.survival(0) < 1;
    double gain = placer.error(layout) / placer.error(best);
    if (!becomesExact && gain < LEAST_GAIN) {
      tunedFor = load;
      return null;
    }
    return new Proposal(best, load.text(), gain);
  }

  private double horizon(Layout layout, Load load) {
    return looksFar && layout.slots() >= Placer.FEWEST_SLOTS_TO_SPLIT
        ? load.rate() * Math.min(FURTHEST_SECONDS, FAR * load.quantile(0.5))
        : 0;
  }

  private static boolean hasDrifted(Load old, Load load, double fraction) {
    double ratio = load.requestsWithin(fraction) / old.requestsWithin(fraction);
    return ratio > DRIFT || ratio < 1 / DRIFT;
  }

  private static @Nullable Proposal probe(Layout layout, double requestsInPoll) {
    Layout longer = new Layout(List.of(Layout.lasting(layout.slots(), requestsInPoll)));
    return longer.lifetime() > DRIFT * layout.lifetime()
        ? new Proposal(longer, "hardly any request lasts until its response")
        : null;
  }

  // When the traffic all but stops, samples at a low probability would take hours to say so.
  private void watchForLull(Layout layout, boolean mayBeSeveral, Reading now) {
    long nanos = clock.nanos() - minuteStart;
    if (nanos < LULL_NANOS) {
      return;
    }
    double pace = (now.requests() - requestsAtMinute) / (nanos / 1e9);
    requestsAtMinute = now.requests();
    minuteStart += nanos;
    if (layout.survival(0) == 1 || pace == 0) {
      return;
    }
    String reason = String.format(Locale.ROOT, "only %.0f requests a second", pace);
    Finding old = finding;
    if (old != null && pace < lastMinutePace / (DRIFT * DRIFT)) {
      Load load = new Load(old.load().rate() * pace / lastMinutePace, old.load().delays());
      finding = new Finding(load, Double.POSITIVE_INFINITY);
      lastMinutePace = pace;
      proposal =
          new Proposal(
              new Placer(load, horizon(layout, load)).best(layout.slots(), mayBeSeveral), reason);
    } else if (old == null
        && pace * LULL_NANOS / 1e9 * layout.survival(0) < layout.slots() / TURNOVERS_PER_WINDOW) {
      proposal = new Proposal(Layout.whole(layout.slots()), reason);
    }
  }
}
