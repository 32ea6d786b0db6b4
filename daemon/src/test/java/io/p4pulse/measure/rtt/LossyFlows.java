package io.p4pulse.measure.rtt;

import com.google.common.math.StatsAccumulator;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Generates paced uploads. A lost segment is retransmitted once three later segments are known to
 * have arrived. Times are in microseconds.
 */
final class LossyFlows {
  private static final int SEGMENT = 100;
  private static final int IP_ID = 18;

  /**
   * The path of a flow.
   *
   * @param rtt from the tap to the receiver and back; each flow has up to a tenth more
   * @param nearRtt from the tap to the sender and back
   * @param stride how many in-order segments the receiver acknowledges at once; 0 if its ACKs take
   *     another path
   */
  record Path(long rtt, long nearRtt, double loss, int stride) {}

  private record Arrival(long time, int segment, boolean isFirst) {}

  /** The true RTT in seconds, for each ACK that was triggered by a segment's first transmission. */
  final StatsAccumulator truth = new StatsAccumulator();

  private final List<Wire> frames = new ArrayList<>();
  private final SplittableRandom random;
  private int flows;

  /** The flows start within this time, or else within the time that one takes. */
  long spread;

  LossyFlows(long seed) {
    random = new SplittableRandom(seed);
  }

  LossyFlows add(int count, Path path, int segments, long gap) {
    for (int i = 0; i < count; i++) {
      addFlow(path, segments, gap);
    }
    return this;
  }

  List<Wire> frames() {
    frames.sort(Comparator.comparingLong(Wire::nanos));
    return frames;
  }

  private void addFlow(Path path, int segments, long gap) {
    Endpoint sender = new Endpoint(0, 0x0a000000L + ++flows, 1024 + random.nextInt(60_000));
    Endpoint receiver = new Endpoint(0, 0xc6120000L + flows, 443);
    int initial = random.nextInt();
    long rtt = path.rtt + random.nextLong(path.rtt / 10);
    long start = 1 + random.nextLong(Math.max(spread, segments * gap));
    List<Arrival> arrivals = new ArrayList<>();
    for (int segment = 0; segment < segments; segment++) {
      Tcp data = new Tcp(initial + SEGMENT * segment, 1, Tcp.ACK, SEGMENT);
      long time = start + segment * gap;
      boolean isFirst = true;
      for (; random.nextDouble() < path.loss; isFirst = false) {
        add(Script.tcp(time, sender, receiver, data));
        time += 3 * gap + rtt + path.nearRtt + 1;
      }
      add(Script.tcp(time, sender, receiver, data));
      arrivals.add(new Arrival(time + rtt, segment, isFirst));
    }
    arrivals.sort(Comparator.comparingLong(Arrival::time));
    BitSet arrived = new BitSet();
    int unanswered = 0;
    for (Arrival arrival : arrivals) {
      boolean isInOrder =
          arrived.cardinality() == arrival.segment && arrived.length() == arrival.segment;
      arrived.set(arrival.segment);
      if (path.stride > 0 && (++unanswered >= path.stride || !isInOrder)) {
        unanswered = 0;
        add(
            Script.tcp(
                arrival.time,
                receiver,
                sender,
                new Tcp(1, initial + SEGMENT * arrived.nextClearBit(0), Tcp.ACK, 0)));
        if (arrival.isFirst) {
          truth.add(rtt / 1e6);
        }
      }
    }
  }

  private void add(Wire frame) {
    frames.add(frame.withU16(IP_ID, frames.size()));
  }
}
