package io.p4pulse.exact;

import static io.p4pulse.packet.Headers.after;
import static java.util.Objects.requireNonNull;

import io.p4pulse.Internal;
import io.p4pulse.capture.ClockStepJudge;
import io.p4pulse.capture.Frame;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.packet.Headers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Recognises a step of the capture's clock by the TCP connections that span it. After a step back,
 * the connections continue where they were, but at earlier times. After a step forward, their TCP
 * timestamps have not advanced, or data that was in flight is acknowledged with no retransmission
 * in between.
 */
@Internal
public final class TcpClockSteps implements ClockStepJudge {
  // A host's timestamps tick at least this often, or else they prove nothing.
  private static final long SLOWEST_TICK = Duration.ofMillis(20).toNanos();

  // A single connection without timestamps proves a step only if the step is so long that any
  // sender would have retransmitted.
  private static final long LONG_STEP = Duration.ofSeconds(3).toNanos();
  private static final int MIN_GAP_PER_ACK_DELAY = 10;

  private record Direction(long flow, boolean isFromLowerEnd) {
    static Direction of(Packet packet) {
      return new Direction(packet.flowHash, packet.isFromLowerEnd);
    }

    Direction reversed() {
      return new Direction(flow, !isFromLowerEnd);
    }
  }

  @Override
  public boolean isStep(List<Frame> before, List<Frame> following) {
    long jump = following.get(0).time() - before.get(before.size() - 1).time();
    Map<Direction, List<Packet>> earlier = segmentsOf(before);
    Map<Direction, List<Packet>> later = segmentsOf(following);
    later.keySet().retainAll(earlier.keySet());
    return jump < 0 ? isStepBack(earlier, later) : isStepForward(earlier, later, jump);
  }

  // A single wrong capture timestamp has the same effect on one segment, so two segments are
  // required.
  private static boolean isStepBack(
      Map<Direction, List<Packet>> earlier, Map<Direction, List<Packet>> later) {
    int continuingSegments = 0;
    for (Map.Entry<Direction, List<Packet>> each : later.entrySet()) {
      Packet last = lastOf(requireNonNull(earlier.get(each.getKey())));
      Packet previous = last;
      for (Packet next : each.getValue()) {
        if (next.time >= last.time || !follows(next, previous)) {
          break;
        }
        continuingSegments++;
        previous = next;
      }
    }
    return continuingSegments > 1;
  }

  private static boolean follows(Packet next, Packet previous) {
    return next.sequence == previous.end()
        && (next.acknowledgement == previous.acknowledgement
            ? next.end() != next.sequence
            : previous.opensConnection() || after(next.acknowledgement, previous.acknowledgement));
  }

  private static boolean isStepForward(
      Map<Direction, List<Packet>> earlier, Map<Direction, List<Packet>> later, long gap) {
    Set<Direction> withStoppedClock = new HashSet<>();
    int lateAcks = 0;
    for (Map.Entry<Direction, List<Packet>> each : later.entrySet()) {
      List<Packet> own = requireNonNull(earlier.get(each.getKey()));
      Packet last = lastOf(own);
      Packet next = each.getValue().get(0);
      boolean isPrompt = next.time - last.time < gap + gap / 2;
      if (after(last.end(), next.sequence)) {
        return false;
      } else if (next.hasTimestamps && last.hasTimestamps) {
        if (isPrompt && hasTicked(last, next)) {
          return false;
        }
        if (isPrompt) {
          withStoppedClock.add(each.getKey());
        }
      } else if (isPrompt
          && isLateAck(next, own, earlier.getOrDefault(each.getKey().reversed(), List.of()), gap)) {
        lateAcks++;
      }
    }
    // If only one end's TCP timestamps have not advanced, its packets were delayed in the network.
    return lateAcks > (gap >= LONG_STEP ? 0 : 1)
        || withStoppedClock.stream()
            .anyMatch(
                each ->
                    withStoppedClock.contains(each.reversed())
                        && hasFineClock(requireNonNull(earlier.get(each))));
  }

  private static Packet lastOf(List<Packet> segments) {
    return segments.get(segments.size() - 1);
  }

  private static boolean hasTicked(Packet first, Packet second) {
    return (second.timestamp - first.timestamp) * SLOWEST_TICK >= second.time - first.time;
  }

  private static boolean hasFineClock(List<Packet> segments) {
    Packet last = lastOf(segments);
    return last.timestamp - segments.get(0).timestamp > 1 && hasTicked(segments.get(0), last);
  }

  // Whether the ACK acknowledges data from just before the gap, although its sender has been
  // acknowledging much faster than that.
  private static boolean isLateAck(Packet ack, List<Packet> own, List<Packet> ofPeer, long gap) {
    Packet previousAck = lastOf(own);
    return ack.end() == ack.sequence
        && ack.window != 0
        && after(ack.acknowledgement, previousAck.acknowledgement)
        && ofPeer.stream()
            .anyMatch(data -> data.payloadLength > 1 && data.end() == ack.acknowledgement)
        && ofPeer.stream()
            .anyMatch(
                data ->
                    data.end() != data.sequence
                        && data.end() == previousAck.acknowledgement
                        && MIN_GAP_PER_ACK_DELAY * (previousAck.time - data.time) < gap);
  }

  private static Map<Direction, List<Packet>> segmentsOf(List<Frame> frames) {
    FrameParser parser = TunnelSettings.DEFAULT.parser();
    parser.acceptShortFrames(true);
    Headers headers = new Headers();
    Map<Direction, List<Packet>> byDirection = new LinkedHashMap<>();
    for (Frame frame : frames) {
      parser.parse(frame, headers);
      if (headers.kind == Headers.Kind.TCP && !headers.hasAny(Headers.RST)) {
        Packet packet = new Packet();
        packet.flowHash = PacketHashes.ofFlow(headers);
        packet.set(headers, frame);
        packet.time = frame.time();
        byDirection.computeIfAbsent(Direction.of(packet), key -> new ArrayList<>()).add(packet);
      }
    }
    return byDirection;
  }
}
