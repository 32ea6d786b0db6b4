package io.p4pulse.measure.rodic;

import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A fabric of 9 racks of 16 hosts under 4 spines, in which each packet of a flow takes the next
 * spine. Hosts send at line rate with random gaps and no retransmission, spine links are four times
 * as fast, and every queue drops its tail at 24 packets. Time counts packets on a host's link.
 */
public record Spraying(long seed, double load) {
  private static final int RACKS = 9;
  private static final int HOSTS = 16 * RACKS;
  private static final int SPINES = 4;
  private static final int BUFFER = 24;
  // Heavy-tailed like a data-mining cluster's, cut off so that a run has many flows that wrap.
  private static final double PARETO_SHAPE = 0.5;
  private static final int LARGEST_FLOW = 20_000;
  private static final double MEAN_FLOW = 2 * Math.sqrt(LARGEST_FLOW) - 1;

  record Outcome(int size, int[] arrivals) {}

  interface Count {
    long of(Outcome flow) throws SwitchException;
  }

  private record Transfer(int from, int to, int size, IntStream.Builder arrivals) {}

  private record Event(double time, Transfer flow, int packet, int stage) {}

  static double exactShare(List<Outcome> flows, Hop hop) throws SwitchException {
    Counter counter = new Counter(hop);
    return share(flows, hop.n(), flow -> counter.count(flow.size(), flow.arrivals()));
  }

  /** Among the flows that are too large for the first chunk alone. */
  static double share(List<Outcome> flows, int n, Count count) throws SwitchException {
    List<Outcome> large = flows.stream().filter(flow -> flow.size() >= 1 << n).toList();
    double exact = 0;
    for (Outcome flow : large) {
      exact += count.of(flow) == flow.size() ? 1 : 0;
    }
    return exact / large.size();
  }

  List<Outcome> simulate(int count) {
    SplittableRandom random = new SplittableRandom(seed);
    Queue<Event> events = new PriorityQueue<>(Comparator.comparingDouble(Event::time));
    List<Transfer> flows = new ArrayList<>();
    double start = 0;
    for (int i = 0; i < count; i++) {
      start += random.nextExponential() * MEAN_FLOW / (load * HOSTS);
      int from = random.nextInt(HOSTS);
      int to = (from / 16 * 16 + 16 + random.nextInt(HOSTS - 16)) % HOSTS;
      int size = (int) Math.min(LARGEST_FLOW, Math.pow(1 - random.nextDouble(), -1 / PARETO_SHAPE));
      flows.add(new Transfer(from, to, size, IntStream.builder()));
      events.add(new Event(start, flows.get(i), 0, 0));
    }
    // For each stage, when each of its links is next free.
    double[][] free = new double[4][HOSTS];
    while (!events.isEmpty()) {
      forward(events.remove(), free, events, random);
    }
    return flows.stream()
        .map(flow -> new Outcome(flow.size(), flow.arrivals().build().toArray()))
        .toList();
  }

  // The stages are the host's link, the link up, the link down, and the link to the other host.
  private static void forward(
      Event event, double[][] free, Queue<Event> events, SplittableRandom random) {
    Transfer flow = event.flow();
    int spine = (event.packet() + flow.to()) % SPINES;
    int stage = event.stage();
    int link =
        switch (stage) {
          case 0 -> flow.from();
          case 1 -> flow.from() / 16 * SPINES + spine;
          case 2 -> flow.to() / 16 * SPINES + spine;
          default -> flow.to();
        };
    double service = stage == 0 ? random.nextExponential() : stage == 3 ? 1 : 0.25;
    if (stage > 0 && free[stage][link] - event.time() >= BUFFER * service) {
      return;
    }
    double done = Math.max(free[stage][link], event.time()) + service;
    free[stage][link] = done;
    if (stage == 3) {
      flow.arrivals().add(event.packet());
    } else {
      events.add(new Event(done, flow, event.packet(), stage + 1));
    }
    if (stage == 0 && event.packet() + 1 < flow.size()) {
      events.add(new Event(done, flow, event.packet() + 1, 0));
    }
  }
}
