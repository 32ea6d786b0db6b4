package io.p4pulse.traffic;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.TreeMap;

/**
 * Simulates a link that loses frames at random and delays each frame independently, which also
 * reorders them. Thread-safe.
 */
public final class NoisyLink {
  // The FineComb paper models a router's delay with this Weibull distribution. The scale that gives
  // a mean of 1 is 1 / Gamma(1 + 1 / 0.6).
  private static final double WEIBULL_SHAPE = 0.6;
  private static final double WEIBULL_SCALE = 1 / 1.5045754882515556;

  /**
   * The parameters of the link. Each frame is lost with probability {@code loss}. Otherwise it is
   * delayed by {@code baseNanos} plus a random queueing delay with the mean {@code queueNanos}.
   */
  public record Model(long baseNanos, long queueNanos, double loss) {}

  /** Receives the frames at the far end of the link. */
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

  /** Returns a random delay with the given mean, from a Weibull distribution of shape 0.6. */
  public static long queueingNanos(SplittableRandom random, double meanNanos) {
    return Math.round(
        meanNanos * WEIBULL_SCALE * Math.pow(random.nextExponential(), 1 / WEIBULL_SHAPE));
  }

  /** Sends a frame, and returns its delay in nanoseconds, or empty if the frame is lost. */
  public synchronized OptionalLong send(long nanos, byte[] frame) {
    if (random.nextDouble() < model.loss()) {
      return OptionalLong.empty();
    }
    long delay = model.baseNanos() + queueingNanos(random, (double) model.queueNanos());
    inFlight.computeIfAbsent(nanos + delay, arrival -> new ArrayList<>()).add(frame);
    return OptionalLong.of(delay);
  }

  /** Delivers the frames that have arrived by the given time, in the order of their arrival. */
  public synchronized void deliver(long nanos, Sink sink) {
    Map<Long, List<byte[]>> arrived = inFlight.headMap(nanos, true);
    arrived.forEach((arrival, frames) -> frames.forEach(frame -> sink.onArrival(arrival, frame)));
    arrived.clear();
  }
}
