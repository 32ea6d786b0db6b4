package io.p4pulse.traffic;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** A link that loses frames and delays each on its own, which also reorders them. Thread-safe. */
public final class NoisyLink {
  // FineComb's model of a router. The scale that gives it a mean of 1 is 1 / Gamma(1 + 1 / 0.6).
  private static final double WEIBULL_SHAPE = 0.6;
  private static final double WEIBULL_SCALE = 1 / 1.5045754882515556;

  /** A frame takes the base delay, and a queueing delay of this mean. */
  public record Model(long baseNanos, long queueNanos, double loss) {}

  /** Takes the frames at the far end. */
  @FunctionalInterface
  public interface Sink {
    void onArrival(long nanos, byte[] frame);
  }

  private final Model model;
  private final SplittableRandom random;
  private final NavigableMap<Long, List<byte[]>> inFlight = new TreeMap<>();

  public NoisyLink(long seed, Model model) {
    this.model = model;
    random = new SplittableRandom(seed);
  }

  /** A Weibull delay of shape 0.6. */
  public static long queueingNanos(SplittableRandom random, double meanNanos) {
    return Math.round(
        meanNanos * WEIBULL_SCALE * Math.pow(random.nextExponential(), 1 / WEIBULL_SHAPE));
  }

  /** Returns the frame's delay, unless it is lost. */
  public synchronized OptionalLong send(long nanos, byte[] frame) {
    if (random.nextDouble() < model.loss()) {
      return OptionalLong.empty();
    }
    long delay = model.baseNanos() + queueingNanos(random, (double) model.queueNanos());
    inFlight.computeIfAbsent(nanos + delay, arrival -> new ArrayList<>()).add(frame);
    return OptionalLong.of(delay);
  }

  /** Hands over, in order, the frames that have arrived by then. */
  public synchronized void deliver(long nanos, Sink sink) {
    Map<Long, List<byte[]>> arrived = inFlight.headMap(nanos, true);
    arrived.forEach((arrival, frames) -> frames.forEach(frame -> sink.onArrival(arrival, frame)));
    arrived.clear();
  }
}
