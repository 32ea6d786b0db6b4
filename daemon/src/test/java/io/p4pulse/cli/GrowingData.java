package io.p4pulse.cli;

import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;

/**
 * A program that allocates 400 MB and keeps half of it. It gives up if that takes far more garbage
 * collections than it should.
 */
final class GrowingData {
  private static final int MAX_COLLECTIONS = 100;

  private static volatile byte[] garbage;

  private GrowingData() {}

  public static void main(String[] arguments) {
    List<GarbageCollectorMXBean> collectors = ManagementFactory.getGarbageCollectorMXBeans();
    List<byte[]> kept = new ArrayList<>();
    while (kept.size() < 20_000) {
      kept.add(new byte[10_000]);
      garbage = new byte[10_000];
      if (collectors.stream().mapToLong(GarbageCollectorMXBean::getCollectionCount).sum()
          > MAX_COLLECTIONS) {
        throw new IllegalStateException("gave up after " + kept.size() + " arrays");
      }
    }
    System.out.println("kept all the data");
  }
}
