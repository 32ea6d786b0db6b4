package io.p4pulse.exact;

/**
 * Reads the state that the next packets will need, so that it is in the processor's cache. It
 * changes no result. Each loop is so short that the processor waits for many reads at once, which
 * takes a fraction of the time of waiting for each in turn.
 */
final class CacheWarmer {
  static final int PACKETS_AT_ONCE = 128;
  private static final int RECENT_HASHES = 256;

  private final FlowTable<Connection> connections;

  // The hashes of the flows that were read recently, and that are probably still in the cache.
  private final int[] recent = new int[RECENT_HASHES];
  private final int[] hashes = new int[PACKETS_AT_ONCE];

  // The values are added up here so that the compiler does not remove the reads.
  @SuppressWarnings("UnusedVariable")
  private long sum;

  CacheWarmer(FlowTable<Connection> connections) {
    this.connections = connections;
  }

  void warm(Packet[] packets, int from, int to) {
    Connection[] likely = new Connection[to - from];
    int found = find(selectHashes(packets, from, to), likely);
    sum += touchConnections(likely, found);
    sum += touchEndpoints(likely, found);
    sum += touchParts(likely, found);
    sum += touchSegments(likely, found);
  }

  private int selectHashes(Packet[] packets, int from, int to) {
    long read = 0;
    for (int i = from; i < to; i++) {
      read += packets[i].touch();
    }
    sum += read;
    int count = 0;
    for (int i = from; i < to; i++) {
      int hash = (int) packets[i].flowHash;
      hashes[count] = hash;
      int difference = recent[hash & (RECENT_HASHES - 1)] ^ hash;
      // This adds 1 if the hashes differ, without a branch that the processor could mispredict.
      count += (difference | -difference) >>> 31;
      recent[hash & (RECENT_HASHES - 1)] = hash;
    }
    return count;
  }

  private int find(int count, Connection[] likely) {
    int found = 0;
    for (int i = 0; i < count; i++) {
      Connection first = connections.firstWithHash(hashes[i]);
      if (first != null) {
        likely[found++] = first;
      }
    }
    return found;
  }

  private static long touchConnections(Connection[] likely, int count) {
    long read = 0;
    for (int i = 0; i < count; i++) {
      read += likely[i].hash + likely[i].start + likely[i].upperSummary;
    }
    return read;
  }

  private static long touchEndpoints(Connection[] likely, int count) {
    long read = 0;
    for (int i = 0; i < count; i++) {
      read += likely[i].lower.touch() + likely[i].upper.touch() + likely[i].counts.touch();
    }
    return read;
  }

  private static long touchParts(Connection[] likely, int count) {
    long read = 0;
    for (int i = 0; i < count; i++) {
      read += likely[i].lower.touchParts() + likely[i].upper.touchParts();
    }
    return read;
  }

  private static long touchSegments(Connection[] likely, int count) {
    long read = 0;
    for (int i = 0; i < count; i++) {
      read += likely[i].lower.flight.touchEnds() + likely[i].upper.flight.touchEnds();
    }
    return read;
  }
}
