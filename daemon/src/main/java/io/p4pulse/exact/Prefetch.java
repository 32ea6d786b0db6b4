package io.p4pulse.exact;

/**
 * Brings what some packets will need into the cache. Each loop is so short that the processor waits
 * for many lines at once, which takes a tenth of the time.
 */
final class Prefetch {
  static final int MOST = 128;

  private static final int CACHE_LINE = 16;

  private final FlowTable table;
  private final Flights flights;
  private final Sightings sightings;
  private final int[] places = new int[MOST];

  // Kept so that the compiler leaves the reads in.
  @SuppressWarnings("UnusedVariable")
  private int fetched;

  Prefetch(FlowTable table, Flights flights, Sightings sightings) {
    this.table = table;
    this.flights = flights;
    this.sightings = sightings;
  }

  /** Takes the words of a parcel, and the place of the first packet. */
  void fetch(long[] packets, int first, int count) {
    locate(packets, first, count);
    follow(packets, first, count);
    fetched =
        records(count)
            + flights(count)
            + (sightings.isIndexing() ? index(packets, first, count) : 0);
  }

  private void locate(long[] packets, int first, int count) {
    for (int i = 0; i < count; i++) {
      places[i] = table.firstOf(packets[first + i * Parcel.LENGTH + Parcel.HASH]);
    }
  }

  private void follow(long[] packets, int first, int count) {
    for (int i = 0; i < count; i++) {
      places[i] = table.likelier(places[i], packets[first + i * Parcel.LENGTH + Parcel.HASH]);
    }
  }

  private int records(int count) {
    int[] words = table.words;
    int sum = 0;
    for (int i = 0; i < count; i++) {
      int at = places[i];
      sum += words[at + Side.STRIDE - 1];
      for (int word = 0; word < Side.STRIDE; word += CACHE_LINE) {
        sum += words[at + word];
      }
    }
    return sum;
  }

  private int flights(int count) {
    int sum = 0;
    for (int i = 0; i < count; i++) {
      sum += flights.touch(Side.of(places[i], 0)) + flights.touch(Side.of(places[i], 1));
    }
    return sum;
  }

  private int index(long[] packets, int first, int count) {
    int sum = 0;
    for (int i = 0; i < count; i++) {
      sum += sightings.touch(packets[first + i * Parcel.LENGTH + Parcel.SIGHTING]);
    }
    return sum;
  }
}
