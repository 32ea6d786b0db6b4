package io.p4pulse.measure.fridge;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.snapshot.Distribution;
import io.p4pulse.target.SwitchException;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/**
 * TCP segments, each of a flow of its own, of which 40% are acknowledged after a log-uniform delay.
 * They go to the RTT table and to the fridges of tcp_data alike.
 */
public final class Requests {
  public static final double[] QUANTILES = {0.5, 0.95, 0.99};

  private static final int SOURCE_AT = 26;
  private static final int DESTINATION_AT = 30;

  private final Twin twin;
  private final SplittableRandom random;
  private final byte[] segment;
  private final byte[] ack;
  private final Frame frame = new Frame();
  // Each element holds a response's time, flow and delay.
  private final Queue<long[]> acks = new PriorityQueue<>(Comparator.comparingLong(each -> each[0]));
  private long now;
  private int flow;

  public double shortestSeconds = 62.5e-6;

  /** The ratio of the longest delay to the shortest. */
  public double range = 1024;

  public double answered = 0.4;

  /** Gives a request's delay, in seconds. */
  public ToDoubleFunction<SplittableRandom> law = random -> quantile(random.nextDouble());

  public Requests(Twin twin, long seed) {
    this.twin = twin;
    random = new SplittableRandom(seed);
    flow = random.nextInt();
    List<Wire> trip = Script.roundTrip(0, Script.endpoint("198.18.0.1", 443), 1, 1);
    segment = trip.get(0).bytes();
    ack = trip.get(1).bytes();
  }

  /** A config in which only these fridges, and this RTT table, are on. */
  public static String config(String fridges, String rtt) {
    return "{quic: &no {enabled: false}, copies: *no, health: *no, reordering: *no, rtt: {guard_slots: 16, guard_hold: 0s, slow_threshold: 1h, %s}, delay: {tcp_handshake: *no, dns: *no, ntp: *no, flow_duration: *no, tcp_data: {%s}}}"
        .formatted(rtt, fridges);
  }

  public static String config(String fridges) {
    return config("fridges: " + fridges, "enabled: false");
  }

  /** Returns a quantile of the distribution that the delays are drawn from. */
  public double quantile(double fraction) {
    return shortestSeconds * Math.pow(range, fraction);
  }

  public double mean() {
    return shortestSeconds * (range - 1) / Math.log(range);
  }

  /** Returns the delays that ended in this time, sorted, in seconds. */
  public double[] play(double rate, double seconds) {
    DoubleStream.Builder ended = DoubleStream.builder();
    long end = now + (long) (seconds * 1e9);
    while (true) {
      now =
          rate == 0 ? end : Math.min(end, now + 1 + (long) (random.nextExponential() * 1e9 / rate));
      while (!acks.isEmpty() && acks.element()[0] <= now) {
        long[] due = acks.remove();
        send(ack, DESTINATION_AT, (int) due[1], due[0]);
        ended.add(due[2] / 1e9);
      }
      if (now == end) {
        return ended.build().sorted().toArray();
      }
      send(segment, SOURCE_AT, ++flow, now);
      if (random.nextDouble() < answered) {
        long delay = (long) (1e9 * law.applyAsDouble(random));
        acks.add(new long[] {now + delay, flow, delay});
      }
    }
  }

  /** Polls, and gives all that tcp_data has found so far. */
  public Distribution poll() throws SwitchException {
    return twin.report("delay").series().get(0).distribution();
  }

  /** The relative errors of the count and of each quantile. With no estimate they are 1. */
  public static double[] errors(Distribution found, double[] truth) {
    double[] errors = new double[1 + QUANTILES.length];
    errors[0] = found.count() / truth.length - 1;
    for (int i = 0; i < QUANTILES.length; i++) {
      errors[i + 1] =
          found.quantile(QUANTILES[i]).orElse(0) / truth[(int) (QUANTILES[i] * truth.length)] - 1;
    }
    return errors;
  }

  private void send(byte[] bytes, int at, int address, long nanos) {
    ByteBuffer.wrap(bytes).putInt(at, address);
    frame.set(LinkType.ETHERNET, nanos, bytes, 0, bytes.length, bytes.length);
    twin.pipeline().process(frame);
  }
}
