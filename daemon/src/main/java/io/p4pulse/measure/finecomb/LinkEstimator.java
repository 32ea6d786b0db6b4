package io.p4pulse.measure.finecomb;

import io.p4pulse.snapshot.Document;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Estimates a link's delay and loss from the intervals of its two ends. */
final class LinkEstimator {
  // The longest plausible delay. The sums wrap, so clocks that are years apart give arbitrary
  // values.
  private static final double MAX_DELAY_NANOS = 60e9;

  private final boolean isLda;
  private final SamplingNeed need = new SamplingNeed();
  private final SubsetSearch search;
  private final LinkFaults faults;
  private final DelayWindow window;
  private final LossLedger ledger;
  private List<Bank> banks;
  private @Nullable Comparison previous;
  private @Nullable Boundary boundary;
  private Optional<LossLedger.Step> step = Optional.empty();
  private boolean reorders;
  private long intervals;
  private long samples;
  private OptionalLong clockUncertaintyNanos = OptionalLong.empty();

  LinkEstimator(
      FineCombSettings settings, SubsetSearch search, LinkFaults faults, LossLedger ledger) {
    this.ledger = ledger;
    this.search = search;
    this.faults = faults;
    isLda = settings.mode() == FineCombSettings.Mode.LDA;
    banks = settings.banks();
    window =
        new DelayWindow(
            Math.max(settings.window().toNanos(), settings.interval().toNanos() * 3 / 2));
  }

  void setBanks(List<Bank> given) {
    banks = given;
  }

  SamplingNeed need() {
    return need;
  }

  /** Call this when the receiver's switch starts to count under a new generation. */
  void restart(long generation) {
    previous = null;
    boundary = null;
    step = Optional.empty();
    ledger.followReceiver(generation);
  }

  /** Adds an interval, and returns the results of that interval alone. */
  Document add(Comparison.Subject subject, Buckets sent, long nanos) {
    Recovery.Trust trust =
        isLda
            ? Recovery.Trust.COUNTS
            : reorders ? Recovery.Trust.DISTINCT_DIGESTS : Recovery.Trust.DIGESTS;
    Comparison interval = Comparison.of(subject, sent, banks, trust, search);
    intervals++;
    reorders |= interval.showsReordering();
    faults.clearProblem();
    if (isLda) {
      ledger.addLdaInterval(interval);
    } else {
      countStashFaults(interval);
      addLoss(interval);
      need.observe(interval.banks().get(0), sent.packets());
    }
    Optional<DelaySums.Estimate> delay = addDelay(interval, nanos);
    return Document.EMPTY
        .with("sent_packets", sent.packets())
        .with("received_packets", interval.received().buckets().packets())
        .with("previous_interval", step.map(LossLedger.Step::describe).orElse(null))
        .with("delay_samples", delay.map(DelaySums.Estimate::samples).orElse(null))
        .with("delay_mean_seconds", delay.map(found -> found.mean() / 1e9).orElse(null));
  }

  void expire(long nanos) {
    window.expire(nanos);
  }

  Optional<DelayWindow.Delay> delay() {
    return window.delay();
  }

  Optional<LossLedger.Loss> loss() {
    return ledger.loss();
  }

  /** The loss in the interval before the latest, if it is known precisely enough. */
  Optional<LossLedger.Step> step() {
    return step;
  }

  long intervals() {
    return intervals;
  }

  long samples() {
    return samples;
  }

  /** The sum of the clock uncertainties of both ends. */
  OptionalLong clockUncertaintyNanos() {
    return clockUncertaintyNanos;
  }

  private void countStashFaults(Comparison interval) {
    int crowded = interval.banks().stream().mapToInt(Recovery::crowdedBuckets).sum();
    if (crowded > 0) {
      faults.crowdedBuckets += crowded;
      faults.setLastProblem(
          "a bucket was not used, because it has too many stash entries to search");
    }
    if (interval.banks().stream().allMatch(Recovery::hasOverflowed)) {
      faults.stashOverflows++;
      faults.setProblem(
          "the receiver counted packets that were not sent in the same interval, so loss is"
              + " reported late: the stash is too small, a sync packet was late, or packets are"
              + " added or duplicated on the link");
    }
  }

  private void addLoss(Comparison interval) {
    Interval later = interval.received();
    Boundary earlier = boundary;
    boundary = null;
    step = Optional.empty();
    if (ledger.follow(later)
        && previous != null
        && later.sequence() == previous.received().sequence() + 1) {
      boundary = Boundary.between(previous, interval);
      ledger.add(boundary, interval.showsReordering());
      step = earlier == null ? step : LossLedger.Step.between(earlier, boundary);
    }
    previous = interval;
  }

  private Optional<DelaySums.Estimate> addDelay(Comparison interval, long nanos) {
    long uncertainty =
        interval.sent().clockUncertaintyNanos()
            + interval.received().buckets().clockUncertaintyNanos();
    clockUncertaintyNanos = OptionalLong.of(uncertainty);
    Optional<DelaySums.Estimate> estimate = interval.delays().estimate(interval.sent().packets());
    if (estimate.isEmpty()) {
      if (IntStream.range(0, interval.sent().size()).anyMatch(i -> interval.sent().count(i) > 0)) {
        faults.skip(SkipReason.NO_USEFUL_BUCKET, 1);
      }
      return Optional.empty();
    }
    double mean = estimate.get().mean();
    DoubleSummaryStatistics means = interval.delays().bucketMeans();
    if (Math.max(-means.getMin(), means.getMax()) > MAX_DELAY_NANOS) {
      reportClockProblem("the two clocks are over a minute apart");
    } else if (mean < 0 || (!isLda && means.getMin() < -uncertainty)) {
      reportClockProblem(
          String.format(
              Locale.ROOT,
              "packets arrive up to %.9f s before they were sent",
              -means.getMin() / 1e9));
    } else {
      samples += estimate.get().samples();
      window.add(nanos, estimate.get());
      return estimate;
    }
    return Optional.empty();
  }

  // The window is cleared, because its earlier intervals were timed by the same wrong clocks.
  private void reportClockProblem(String finding) {
    window.clear();
    faults.skip(
        SkipReason.CLOCK,
        1,
        SkipReason.CLOCK.explanation() + ": " + finding + "; see finecomb.clock.offset");
  }
}
