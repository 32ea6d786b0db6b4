package io.p4pulse.measure.finecomb;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.math.StatsAccumulator;
import com.google.common.net.HostAndPort;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.testing.PathNode;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.NoisyLink;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;

/**
 * The FineComb paper's simulation, through two twins and two agents. Packets are evenly spaced over
 * intervals of 1 s, with Weibull delays of mean 10 us. At one boundary of each interval, a quarter
 * of the reordering rate's packets cross: they are late, or else early.
 */
public record PaperWorkload(int packets, double loss, double reordering, boolean isLate) {
  /**
   * Relative errors, averaged over the intervals that gave a figure.
   *
   * @param lossError the relative error of the total loss
   * @param intervalLossError the worst of those intervals whose own loss was published
   * @param published the number of intervals whose own loss was published
   */
  record Result(
      double samples,
      int withoutDelay,
      double meanError,
      double deviationError,
      double lossError,
      double intervalLossError,
      long published) {}

  String fineComb() {
    return "plan: {packets: %d, loss: %s, reordering: %s}".formatted(packets, loss, reordering);
  }

  /** LDA with the same memory. Its buckets have no digest, and it has them at both ends. */
  String lda() {
    var plan = new FineCombSettings.Plan(packets, 1000, loss, reordering);
    Bank bank = Planner.banks(packets, plan, FineCombSettings.Mode.FINECOMB).get(0);
    int cells = 3 * (bank.buckets() + 2 * bank.substash()) / 2;
    return "mode: lda, plan: {packets: %d, loss: %s, cells: %d}".formatted(packets, loss, cells);
  }

  /** The number of intervals must be even, to end at a boundary that nothing crosses. */
  Result run(String sizes, long seed, int intervals) throws Exception {
    return new Run(this, sizes, seed).measure(intervals);
  }

  private static final class Run {
    private static final int IDLE_INTERVALS = 4;

    private final PaperWorkload workload;
    private final SplittableRandom random;
    private final PathNode sender;
    private final PathNode receiver;
    private final byte[] frame = PathRig.datagram(0);
    private final Queue<Wire> held = new ArrayDeque<>();
    private final List<StatsAccumulator> truths = new ArrayList<>();
    private final Map<Long, JsonNode> reports = new HashMap<>();
    private long now;
    private long number;
    private byte[] sync;

    Run(PaperWorkload workload, String sizes, long seed) throws Exception {
      this.workload = workload;
      random = new SplittableRandom(seed);
      number = random.nextLong();
      WindowClock clock = new WindowClock(() -> now);
      String settings = "window: 1s, " + sizes;
      sender =
          new PathNode(
              LinkRun.sender(settings),
              null,
              null,
              clock,
              (port, out) -> sync = out.time() == 0 ? out.copyOfBytes() : sync);
      receiver = new PathNode(LinkRun.receiver(settings), this::ask, null, clock, Egress.NOWHERE);
    }

    Result measure(int intervals) throws Exception {
      for (int interval = -IDLE_INTERVALS; interval < intervals + IDLE_INTERVALS; interval++) {
        play(interval, interval >= 0 && interval < intervals ? workload.packets() : 0);
      }
      StatsAccumulator samples = new StatsAccumulator();
      StatsAccumulator means = new StatsAccumulator();
      StatsAccumulator deviations = new StatsAccumulator();
      StatsAccumulator losses = new StatsAccumulator();
      long lost = 0;
      for (int interval = 0; interval < intervals; interval++) {
        StatsAccumulator truth = truths.get(IDLE_INTERVALS + interval);
        long compared = IDLE_INTERVALS + interval + 1;
        JsonNode link = reports.get(compared);
        if (link.has("delay_stddev_seconds")) {
          samples.add(link.get("delay_samples").asDouble());
          means.add(error(link.get("delay_mean_seconds").asDouble() * 1e9, truth.mean()));
          deviations.add(
              error(
                  link.get("delay_stddev_seconds").asDouble() * 1e9,
                  truth.populationStandardDeviation()));
        }
        lost += workload.packets() - truth.count();
        JsonNode own = reports.get(compared + 1).get("previous_interval");
        if (own != null) {
          losses.add(error(own.get("lost_packets").asDouble(), workload.packets() - truth.count()));
        }
      }
      return new Result(
          mean(samples),
          intervals - (int) samples.count(),
          mean(means),
          mean(deviations),
          error(receiver.link().get("lost_packets").asLong(), lost),
          losses.count() == 0 ? 0 : losses.max(),
          losses.count());
    }

    // The last packets of an even interval arrive after the next sync packet, or else that sync
    // packet arrives after the first packets of the odd interval.
    private void play(int interval, int packets) throws Exception {
      long start = now;
      int crossers =
          (int) Math.min(packets, Math.round(workload.reordering() * workload.packets() / 4));
      boolean isEven = interval % 2 == 0;
      int syncAt = isEven || workload.isLate() ? 0 : crossers;
      int holdFrom = isEven && workload.isLate() ? packets - crossers : packets;
      StatsAccumulator truth = new StatsAccumulator();
      truths.add(truth);
      sender.tend();
      for (int packet = 0; packet < Math.max(1, packets); packet++) {
        if (packet == syncAt) {
          receiver.receive(start, sync);
          held.forEach(late -> receiver.receive(late.nanos(), late.bytes()));
          held.clear();
        }
        if (packet < packets) {
          cross(
              PathRig.SECOND + start + PathRig.SECOND * packet / packets,
              packet >= holdFrom,
              truth);
        }
      }
      sender.tend();
      receiver.tend();
      receiver.tend();
      // Only the newest interval is in the window by now.
      now = start + PathRig.SECOND * 3 / 4;
      receiver.tend();
      reports.put(receiver.link().get("intervals").asLong(), receiver.link());
      now = start + PathRig.SECOND;
    }

    private void cross(long nanos, boolean isHeld, StatsAccumulator truth) {
      ByteBuffer.wrap(frame).putLong(PathRig.NUMBER_AT, number++);
      sender.receive(nanos, frame);
      if (random.nextDouble() >= workload.loss()) {
        long delay = NoisyLink.queueingNanos(random, 10_000);
        truth.add(delay);
        if (isHeld) {
          held.add(new Wire(nanos + delay, frame.clone()));
        } else {
          receiver.receive(nanos + delay, frame);
        }
      }
    }

    private CompletableFuture<Senders.Reply> ask(HostAndPort peer, Senders.Request request) {
      try {
        return CompletableFuture.completedFuture(sender.links().answer(request));
      } catch (PeerException e) {
        throw new AssertionError(e);
      }
    }

    private static double error(double estimate, double truth) {
      return Math.abs(estimate / truth - 1);
    }

    private static double mean(StatsAccumulator values) {
      return values.count() == 0 ? Double.POSITIVE_INFINITY : values.mean();
    }
  }
}
