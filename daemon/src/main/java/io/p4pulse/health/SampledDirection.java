package io.p4pulse.health;

import io.p4pulse.packet.Headers;
import java.util.ArrayList;
import java.util.List;

/**
 * Judges the segments of one direction that a switch reports because they are out of sequence. A
 * segment that fills a hole was lost or reordered before the switch. Any other old segment has
 * passed the switch before, so its first copy was lost after the switch.
 */
final class SampledDirection {
  private static final int MAX_HOLES = 32;
  private static final int MAX_LOSSES_OF_A_SEGMENT = 3;
  private static final long MIN_TIMEOUT = 200_000_000;

  /**
   * A sampled segment, which represents {@code weight} segments. The legs are 0 if they are
   * unknown.
   */
  record Segment(int start, int length, long time, long weight, long senderLeg, long receiverLeg) {}

  private record Hole(int start, int end, long time, boolean isDoubtful) {}

  // In the order of their sequence numbers.
  private final List<Hole> holes = new ArrayList<>(0);
  private boolean hasHadHoles;
  private int lastRepeated;
  private int timeouts;
  private long lastRepeatTime = Long.MIN_VALUE;

  /**
   * Notes a hole. A doubtful hole may have been left by a segment that does not belong to the
   * connection, so a segment that fills it is not counted.
   */
  void onHole(int start, int end, long time, boolean isDoubtful) {
    // Holes beyond this one belong to a stray segment, or to an earlier connection.
    holes.removeIf(each -> Headers.after(each.end, start));
    if (holes.size() >= MAX_HOLES) {
      // The two oldest holes are merged into one doubtful hole, which also covers the data between
      // them.
      Hole oldest = holes.remove(0);
      holes.set(0, new Hole(oldest.start, holes.get(0).end, oldest.time, true));
    }
    holes.add(new Hole(start, end, time, isDoubtful));
    hasHadHoles = true;
  }

  boolean hasHadHoles() {
    return hasHadHoles;
  }

  /** Reports an old segment if it fills a hole, and returns whether it does. */
  boolean fillsHole(Segment segment, Recorder recorder) {
    for (int i = 0; i < holes.size(); i++) {
      Hole hole = holes.get(i);
      if (!Headers.after(hole.start, segment.start) && Headers.after(hole.end, segment.start)) {
        if (!hole.isDoubtful) {
          recorder.onLateSegment(
              segment.weight, segment.time - hole.time, segment.senderLeg, segment.receiverLeg);
          cut(i, segment.start, segment.start + segment.length);
        }
        return true;
      }
    }
    return false;
  }

  /**
   * A segment that is retransmitted again and again after timeouts counts as three losses at most.
   */
  void onRepeat(Segment segment, Recorder recorder) {
    boolean isTimeout =
        lastRepeatTime != Long.MIN_VALUE
            && segment.start == lastRepeated
            && segment.time - lastRepeatTime >= MIN_TIMEOUT;
    timeouts = isTimeout ? timeouts + 1 : 0;
    if (timeouts >= MAX_LOSSES_OF_A_SEGMENT) {
      recorder.countAtDestination(Counter.RETRANSMITTED, segment.weight);
    } else {
      recorder.onRetransmission(segment.weight);
    }

    lastRepeated = segment.start;
    lastRepeatTime = segment.time;
  }

  private void cut(int index, int from, int to) {
    if (from == to) {
      return;
    }
    Hole hole = holes.remove(index);
    if (Headers.after(hole.end, to)) {
      holes.add(index, new Hole(to, hole.end, hole.time, false));
    }
    if (Headers.after(from, hole.start) && holes.size() < 2 * MAX_HOLES) {
      holes.add(index, new Hole(hole.start, from, hole.time, false));
    }
  }
}
