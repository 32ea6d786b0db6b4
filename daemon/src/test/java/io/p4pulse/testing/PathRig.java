package io.p4pulse.testing;

import com.google.common.net.HostAndPort;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.target.SwitchException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Switches in a row, on a clock that the test controls. The peer {@code node:N} is the agent of
 * switch N.
 */
public final class PathRig {
  public static final long MILLI = 1_000_000;
  public static final long SECOND = 1000 * MILLI;
  public static final long[] LOST = {};

  /** The offset of a datagram's number in its frame. */
  public static final int NUMBER_AT = 43;

  private static final byte[] DATAGRAM = Script.datagram("10.1.0.1", "10.2.0.1", 0).bytes();
  private static final long TEND_NANOS = 10 * MILLI;

  /** What a hop does to a frame. */
  public interface Fate {
    /** The delay of each copy that arrives. */
    long[] delays(int hop, byte[] frame);
  }

  private interface Answer<T> {
    T from(PathNode node) throws PeerException;
  }

  private record Arrival(long nanos, long order, int node, byte[] frame) {}

  private final List<PathNode> nodes = new ArrayList<>();
  private final Queue<Arrival> inFlight =
      new PriorityQueue<>(
          Comparator.comparingLong(Arrival::nanos).thenComparingLong(Arrival::order));
  private long now = SECOND;
  private long nextTend = now;
  private long frames;

  public Fate fate = (hop, frame) -> new long[] {0};

  /** Receives the frames that leave the last switch. */
  public Consumer<byte[]> exit = frame -> {};

  public PathRig(String... configs) throws Exception {
    WindowClock clock = new WindowClock(() -> now);
    for (String config : configs) {
      int hop = nodes.size();
      nodes.add(
          new PathNode(
              config,
              (peer, request) -> call(peer, node -> node.links().answer(request)),
              (peer, request) -> call(peer, node -> node.flows().answer(request)),
              clock,
              (port, frame) -> leave(hop, frame.copyOfBytes())));
    }
  }

  /** A datagram from 10.1.0.1 to 10.2.0.1, unlike any with another number. */
  public static byte[] datagram(long number) {
    return ByteBuffer.wrap(DATAGRAM.clone()).putLong(NUMBER_AT, number).array();
  }

  public static boolean isSync(byte[] frame) {
    return frame[6] == 2 && frame[7] == 0x70;
  }

  public PathNode node(int number) {
    return nodes.get(number);
  }

  public PathNode last() {
    return nodes.get(nodes.size() - 1);
  }

  public long now() {
    return now;
  }

  public void send(byte[] frame) {
    nodes.get(0).receive(now, frame.clone());
  }

  /** Delivers frames and lets the agents work. */
  public void advance(long nanos) throws SwitchException {
    long end = now + nanos;
    for (; nextTend <= end; nextTend += TEND_NANOS) {
      deliver(nextTend);
      for (PathNode node : nodes) {
        node.tend();
      }
    }
    deliver(end);
  }

  private void deliver(long until) {
    while (!inFlight.isEmpty() && inFlight.element().nanos() <= until) {
      Arrival arrival = inFlight.remove();
      now = arrival.nanos();
      nodes.get(arrival.node()).receive(now, arrival.frame());
    }
    now = until;
  }

  private void leave(int hop, byte[] frame) {
    if (hop == nodes.size() - 1) {
      exit.accept(frame);
      return;
    }
    for (long delay : fate.delays(hop, frame)) {
      inFlight.add(new Arrival(now + delay, frames++, hop + 1, frame.clone()));
    }
  }

  private <T> CompletableFuture<T> call(HostAndPort peer, Answer<T> answer) {
    try {
      if (!nodes.get(peer.getPort()).isReachable) {
        throw new PeerException(PeerException.Kind.UNREACHABLE, "no answer from " + peer);
      }
      return CompletableFuture.completedFuture(answer.from(nodes.get(peer.getPort())));
    } catch (PeerException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
