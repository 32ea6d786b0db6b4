package io.p4pulse.exact;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.Counts;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.rtt.SlowPrefixes;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Times;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The slow RTT samples: the latest ones, and a tally by the prefix of the end that acknowledged.
 */
final class SlowSampleLog {
  private final WindowClock clock;
  private final PrefixSums sums = new PrefixSums(this::tally);
  private final Deque<SlowSample> newestFirst = new ArrayDeque<>();
  private ExactSettings settings;
  private SlowPrefixes prefixes;
  private @Nullable Consumer<Event> sink;
  private long count;

  SlowSampleLog(ExactSettings settings, WindowClock clock) {
    this.settings = settings;
    this.clock = clock;
    prefixes = new SlowPrefixes(settings.prefixes(), clock);
  }

  /**
   * Applies new settings. If the threshold has changed, the latest samples and the tally are
   * cleared.
   */
  void configure(ExactSettings wanted) {
    sums.flush();
    SlowPrefixes next = new SlowPrefixes(wanted.prefixes(), clock);
    if (wanted.slowThreshold().equals(settings.slowThreshold())) {
      next.takeOver(prefixes);
    } else {
      newestFirst.clear();
    }
    prefixes = next;
    settings = wanted;
  }

  void reportTo(Consumer<Event> given) {
    sink = given;
  }

  void addAll(List<SlowSample> samples) {
    samples.sort(Comparator.comparingLong(SlowSample::packetNumber));
    samples.forEach(this::add);
  }

  long count() {
    return count;
  }

  Document describe() {
    return Document.EMPTY
        .with("threshold_seconds", settings.slowThreshold().toNanos() / 1e9)
        .with("samples", count)
        .with("reports_received", count)
        .with("reports_lost", 0L)
        .withEach(
            "latest",
            List.copyOf(newestFirst),
            sample -> sample.describe().with("time", Times.text(sample.timestamp())));
  }

  Report byPrefix() {
    sums.flush();
    return prefixes.report();
  }

  List<Sizing> sizing() {
    return prefixes.sizing();
  }

  private void add(SlowSample sample) {
    count++;
    SocketAddress receiver = sample.receiver();
    PrefixSettings lengths = settings.prefixes();
    sums.add(
        lengths.highOf(receiver.high()),
        lengths.lowOf(receiver.high(), receiver.low()),
        1,
        sample.nanos());
    newestFirst.addFirst(sample);
    if (newestFirst.size() > SlowPrefixes.LATEST) {
      newestFirst.removeLast();
    }
    if (sink != null) {
      sink.accept(
          new Event("slow_sample", Instant.ofEpochSecond(0, sample.timestamp()), sample::describe));
    }
  }

  private void tally(long high, long low, Counts counts) {
    prefixes.add(Network.address(high, low), counts);
  }
}
