package io.p4pulse.softswitch.pipeline;

import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.List;

/**
 * Up to four fridges for one type of request and response; the twin of fridge.p4.
 *
 * <p>A fridge is a hash table that holds a random sample of requests until their responses arrive.
 * A new request evicts the request in its slot. Each delay sample is weighted by the inverse of the
 * probability that its request was kept, so that slow responses are not under-counted.
 */
final class Fridges {
  private static final int MAX_FRIDGES = 4;
  static final int NONE = -1;
  private static final int REQUESTS = 0;
  private static final int EVICTED = 1;
  private static final int SAMPLES = 2;
  private static final int CAPPED = 3;
  private static final int IMPLAUSIBLE = 4;

  private static final int WAITING = 0;
  private static final int SECOND_IDS = 1;

  private static final int FINGERPRINT = 0;
  private static final int STAMP = 1;

  private final Slots cells;
  private final long[] squares;
  private final long[] tally;
  private final long[] repeats;
  private final Histogram histogram;

  private final long[] limits = new long[MAX_FRIDGES];
  private final int[] bases = new int[MAX_FRIDGES];
  private final int[] slots = new int[MAX_FRIDGES];
  private long longest;
  private boolean pooled;
  private Lookup correction;

  Fridges(String name, Registers registers, Tables tables) {
    cells = registers.slots(name, List.of("fingerprints", "stamps"), "times");
    squares = registers.wide(name + ".squares", MAX_FRIDGES * Histogram.BINS);
    tally = registers.wide(name + ".tally", IMPLAUSIBLE + 1);
    repeats = registers.wide(name + ".repeats", SECOND_IDS + 1);
    histogram = new Histogram(name, MAX_FRIDGES, registers, tables);
    tables.declareSettings(name, this::configure);
    correction = correction(tables, List.of());
    tables.declare(name + ".correction", rules -> correction = correction(tables, rules));
  }

  /**
   * Matches a response with its request, and returns the slot that gave a sample, or {@link #NONE}.
   * A packet that is both a response and a request must be handled as a response first.
   */
  int respond(long now, long id, long earliest, Sample sample) {
    int fridge = fridgeOf(id);
    if (fridge == NONE) {
      return NONE;
    }
    int slot = slot(id, fridge);
    if (cells.narrow(slot, FINGERPRINT) != Hashes.fingerprint(id)) {
      return NONE;
    }
    cells.setNarrow(slot, FINGERPRINT, 0);
    long delay = Registers.elapsed(cells.wide(slot), now);
    if (delay > longest) {
      Registers.add(tally, IMPLAUSIBLE, 1);
      return NONE;
    }
    if (cells.wide(slot) < earliest) {
      return NONE;
    }
    int row = pooled ? 0 : fridge;
    long survived = Integer.toUnsignedLong((int) tally[REQUESTS] - cells.narrow(slot, STAMP));
    long[] weighing = correction.find(0, (long) row << 32 | survived);
    int cell = histogram.add(delay, weighing[0], row);
    sample.set(delay, weighing[0], cell - row * Histogram.BINS);
    Registers.add(squares, cell, weighing[1]);
    Registers.add(tally, SAMPLES, 1);
    Registers.add(tally, CAPPED, weighing[2]);
    return slot;
  }

  /** Offers a request to the fridges. Returns the slot that it entered, or {@link #NONE}. */
  int request(long now, long id) {
    return enter(now, id, 0);
  }

  /**
   * Offers a request that may be a retransmission. A retransmission keeps the time of the original
   * request, unless that is older than a quarter of the maximum delay.
   */
  void requestOnce(long now, long id) {
    enter(now, id, longest >> 2);
  }

  /** Offers the latest request once more, under a second id that its response may carry instead. */
  void requestAgain(long now, long secondId) {
    if (limits[MAX_FRIDGES - 1] != 0 && secondId != 0) {
      enter(now, secondId, 0);
      Registers.add(repeats, SECOND_IDS, 1);
    }
  }

  private int enter(long now, long id, long patience) {
    if (limits[MAX_FRIDGES - 1] == 0) {
      return NONE;
    }
    Registers.add(tally, REQUESTS, 1);
    int fridge = fridgeOf(id);
    if (fridge == NONE) {
      return NONE;
    }
    int slot = slot(id, fridge);
    if (cells.narrow(slot, FINGERPRINT) != 0
        && cells.narrow(slot, FINGERPRINT) != Hashes.fingerprint(id)) {
      Registers.add(tally, EVICTED, 1);
    }
    if (cells.narrow(slot, FINGERPRINT) == Hashes.fingerprint(id)
        && Registers.elapsed(cells.wide(slot), now) < patience) {
      Registers.add(repeats, WAITING, 1);
      return slot;
    }
    cells.setNarrow(slot, FINGERPRINT, Hashes.fingerprint(id));
    cells.setNarrow(slot, STAMP, (int) tally[REQUESTS]);
    cells.setWide(slot, now);
    return slot;
  }

  /**
   * Loads into the CPU cache the slots that a range of TCP packets will most likely need, as
   * requests or as responses.
   */
  void prefetch(Packet[] batch, int from, int to) {
    for (int i = from; i < to; i++) {
      long id = batch[i].newData ? batch[i].dataId : batch[i].ackId;
      int fridge = fridgeOf(id);
      if (fridge != NONE) {
        cells.queuePrefetch(slot(id, fridge));
      }
    }
    cells.prefetchQueued();
  }

  private int fridgeOf(long id) {
    long lot = Hashes.draw(id, 0);
    for (int fridge = 0; fridge < MAX_FRIDGES; fridge++) {
      if (lot < limits[fridge]) {
        return fridge;
      }
    }
    return NONE;
  }

  private int slot(long id, int fridge) {
    return bases[fridge] + Hashes.slot(id, 1, slots[fridge]);
  }

  private void configure(Tables.Settings settings) {
    long total = 0;
    for (int i = 0; i < MAX_FRIDGES; i++) {
      long draws = settings.get("limit_" + i) - (i == 0 ? 0 : settings.get("limit_" + (i - 1)));
      if (draws < 0 || (draws > 0 && settings.get("slots_" + i) == 0)) {
        throw new IllegalArgumentException(
            "the limits of the fridges must be in ascending order, and each fridge in use needs at"
                + " least one slot");
      }
      total += settings.get("slots_" + i);
    }
    Registers.checkRoom(total, cells.size());
    for (int i = 0; i < MAX_FRIDGES; i++) {
      limits[i] = settings.get("limit_" + i);
      slots[i] = (int) settings.get("slots_" + i);
      bases[i] = i == 0 ? 0 : bases[i - 1] + slots[i - 1];
    }
    longest = settings.get("longest");
    pooled = settings.get("pooled") == 1;
  }

  private static Lookup correction(Tables tables, Collection<Rule> rules) {
    return tables.lookup(rules, 32, "weight", "square", "capped");
  }
}
