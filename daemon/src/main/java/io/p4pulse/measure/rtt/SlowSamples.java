package io.p4pulse.measure.rtt;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.DigestNumbers;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Times;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Handles the digests that report slow RTT samples. It keeps the latest samples, counts the samples
 * by remote prefix, and counts the digests that were lost.
 */
final class SlowSamples {
  static final String DIGEST = "slow_sample_t";

  // The members of the digest.
  private static final int NUMBER = 0;
  private static final int SENDER = 1;
  private static final int RECEIVER = 2;
  private static final int SENDER_PORT = 3;
  private static final int RECEIVER_PORT = 4;
  private static final int RTT = 5;

  // A capture's clock advances only at a poll, so the time stays null until the next poll sets it.
  private record Sample(List<BigInteger> members, @Nullable Instant time) {}

  private final List<Sample> latest = new ArrayList<>();
  private final WindowClock clock;
  private final DigestNumbers numbers;
  private final SlowPrefixes prefixes;
  private Consumer<Event> sink = event -> {};

  SlowSamples(PrefixSettings settings, WindowClock clock) {
    this.clock = clock;
    numbers = new DigestNumbers(clock);
    prefixes = new SlowPrefixes(settings, clock);
  }

  void reportTo(Consumer<Event> given) {
    sink = given;
  }

  void takeOver(SlowSamples old) {
    prefixes.takeOver(old.prefixes);
    latest.addAll(old.latest);
  }

  List<Sizing> sizing() {
    return prefixes.sizing();
  }

  DigestNumbers numbers() {
    return numbers;
  }

  void add(List<BigInteger> members, long nanosPerTick) {
    if (members.size() != RTT + 1) {
      return;
    }
    numbers.onReceived(members.get(NUMBER).longValue());
    prefixes.tally.add(members.get(RECEIVER), 1, members.get(RTT).longValue() * nanosPerTick);
    Instant time = clock.instant();
    sink.accept(new Event("slow_sample", time, () -> describe(members, nanosPerTick)));
    latest.add(0, new Sample(members, clock.isOfCapture() ? null : time));
    if (latest.size() > SlowPrefixes.LATEST) {
      latest.remove(SlowPrefixes.LATEST);
    }
  }

  Report byPrefix() {
    return prefixes.report();
  }

  void onPoll() {
    latest.replaceAll(
        sample -> sample.time != null ? sample : new Sample(sample.members, clock.instant()));
  }

  /** Lists the latest slow samples, newest first. */
  Document latest(long nanosPerTick) {
    onPoll();
    return Document.EMPTY.withEach(
        "latest",
        List.copyOf(latest),
        sample ->
            describe(sample.members, nanosPerTick)
                .with("time", Times.text(requireNonNull(sample.time))));
  }

  private static Document describe(List<BigInteger> members, long nanosPerTick) {
    return SlowPrefixes.sample(
        members.get(SENDER),
        members.get(SENDER_PORT).longValue(),
        members.get(RECEIVER),
        members.get(RECEIVER_PORT).longValue(),
        members.get(RTT).longValue() * nanosPerTick);
  }
}
