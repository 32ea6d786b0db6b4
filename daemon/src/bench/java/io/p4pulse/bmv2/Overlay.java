package io.p4pulse.bmv2;

import com.google.common.collect.Iterables;
import io.p4pulse.testing.Wire;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;

/** Many copies of some Ethernet captures at once, each with other addresses and another start. */
final class Overlay implements Iterator<Wire> {
  private static final class Copy {
    List<Wire> frames;
    int next;
    long shift;
    int number;

    long time() {
      return frames.get(next).nanos() + shift;
    }
  }

  private final Queue<Copy> copies = new PriorityQueue<>(Comparator.comparingLong(Copy::time));
  private final long nanos;

  /** Each capture gives about as many of the packets. A copy may be under way at either end. */
  Overlay(List<List<Wire>> captures, long nanos, long packets) {
    this.nanos = nanos;
    SplittableRandom random = new SplittableRandom(1);
    for (List<Wire> frames : captures) {
      long first = frames.get(0).nanos();
      long length = Iterables.getLast(frames).nanos() - first;
      double count = (double) packets / captures.size() / frames.size() * (length + nanos) / nanos;
      for (int number = 0; number < Math.min(count, 1 << 16); number++) {
        Copy copy = new Copy();
        copy.frames = frames;
        copy.number = number;
        copy.shift = random.nextLong(-length, nanos) - first;
        while (copy.next < frames.size() && copy.time() <= 0) {
          copy.next++;
        }
        offer(copy);
      }
    }
  }

  @Override
  public boolean hasNext() {
    return !copies.isEmpty();
  }

  // The first byte of each address is kept, so that the address stays on its side of the tap.
  @Override
  public Wire next() {
    Copy copy = copies.remove();
    Wire frame = copy.frames.get(copy.next);
    Wire shifted = new Wire(copy.time(), frame.bytes().clone(), frame.length());
    int type = frame.u16(12);
    for (int at :
        type == 0x0800 ? new int[] {27, 31} : type == 0x86dd ? new int[] {26, 42} : new int[0]) {
      shifted.bytes()[at] ^= (byte) copy.number;
      shifted.bytes()[at + 1] ^= (byte) (copy.number >> 8);
    }
    copy.next++;
    offer(copy);
    return shifted;
  }

  private void offer(Copy copy) {
    if (copy.next < copy.frames.size() && copy.time() < nanos) {
      copies.add(copy);
    }
  }
}
