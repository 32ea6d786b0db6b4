package io.p4pulse.measure.rodic;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The paper's measures of what a network did to a flow, from the packets in order of arrival. */
final class Noise {
  private Noise() {}

  /** Loses packets in bursts, and lets each of the rest fall behind by up to so many places. */
  static int[] apply(int[] packets, SplittableRandom random, int longestBurst, int furthest) {
    List<long[]> timed = new ArrayList<>();
    for (int place = 0; place < packets.length; place++) {
      if (random.nextInt(4 * longestBurst + 4) == 0) {
        place += random.nextInt(longestBurst + 1);
      } else {
        int lateness = random.nextInt(8) == 0 ? random.nextInt(furthest + 1) : 0;
        timed.add(new long[] {2L * (place + lateness) + Math.min(1, lateness), packets[place]});
      }
    }
    timed.sort(Comparator.comparingLong(each -> each[0]));
    return timed.stream().mapToInt(each -> (int) each[1]).toArray();
  }

  /** R: the furthest that a packet was overtaken by. */
  static int reordering(int[] arrivals) {
    int newest = 0;
    int furthest = 0;
    for (int packet : arrivals) {
      newest = Math.max(newest, packet);
      furthest = Math.max(furthest, newest - packet);
    }
    return furthest;
  }

  /** L: the most packets lost in a row. */
  static int consecutiveLoss(int size, int[] arrivals) {
    int previous = -1;
    int longest = 0;
    for (int packet : IntStream.of(arrivals).sorted().toArray()) {
      longest = Math.max(longest, packet - previous - 1);
      previous = packet;
    }
    return Math.max(longest, size - previous - 1);
  }

  /**
   * Whether some packets arrive in order, and leave out at most gamma full groups at the start and
   * gamma - 1 after any of them.
   */
  static boolean hasSpan(int size, int[] arrivals, int gamma, int ownBits) {
    // For each group, the earliest packet with which a span can end so far.
    TreeMap<Integer, Integer> ends = new TreeMap<>(Map.of(0, -1));
    for (int packet : arrivals) {
      int group = packet >> ownBits;
      Integer earlier = ends.lowerKey(group);
      if (earlier != null && group - earlier <= gamma) {
        ends.merge(group, packet, Math::min);
      }
    }
    return (size >> ownBits) - ends.lastKey() <= gamma;
  }

  static boolean meetsTheorem3(Hop hop, int size, int[] arrivals) {
    int half = 1 << (hop.n() - 1);
    int reordering = reordering(arrivals);
    return reordering <= half - (1 << (hop.n() - hop.t()))
        && consecutiveLoss(size, arrivals) + reordering <= half - 1;
  }

  static boolean meetsTheorem5(int bits, int t, int gamma, int size, int[] arrivals) {
    return reordering(arrivals) <= (1 << bits) - ((gamma + 1) << (bits - t))
        && hasSpan(size, arrivals, gamma, bits - t);
  }
}
