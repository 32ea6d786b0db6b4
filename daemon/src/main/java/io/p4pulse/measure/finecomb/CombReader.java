package io.p4pulse.measure.finecomb;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Totals;
import io.p4pulse.target.Cells;
import io.p4pulse.target.ClockOffset;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Reads each link's closed interval, while the switch fills the other half. */
final class CombReader {
  private static final int SEQUENCE = 0;
  private static final int REPEATED_SYNCS = 2;
  private static final int LATE_SYNCS = 3;
  private static final int LABEL = 4;
  private static final int PACKETS_BEFORE = 6;

  /** Takes the intervals. */
  interface Sink {
    void onClosed(int row, Interval interval);
  }

  private final CombRules rules;
  private final long[] sequencesRead;
  private Cells state;
  private ClockOffset clock = new ClockOffset(0, 0);
  private long nanosPerTick = 1;
  private int timeBits;

  CombReader(CombRules rules) {
    this.rules = rules;
    sequencesRead = new long[rules.links().size()];
    state = new Cells(new long[sequencesRead.length * CombRules.STATE_CELLS], 63);
  }

  void setClock(ClockOffset offset, Switch target) {
    clock = offset;
    nanosPerTick = target.nanosPerTick();
    timeBits = target.timeSumBits();
  }

  /** The switch's counts have started anew. */
  void restart() {
    Arrays.fill(sequencesRead, 0);
    state = new Cells(new long[state.size()], 63);
  }

  /** Returns whether some link has a closed interval that was not read. */
  boolean readState(Switch target) throws SwitchException {
    if (sequencesRead.length > 0) {
      state = stateOf(target);
    }
    return IntStream.range(0, sequencesRead.length).anyMatch(this::hasClosed);
  }

  /** Call it right after {@link #readState}. */
  void readClosed(Switch target, Sink sink) throws SwitchException {
    Map<String, Cells> registers = new HashMap<>();
    for (RegisterNeed need : rules.needs()) {
      String name = need.register();
      if (!name.endsWith(".state") && !name.endsWith(".cursors")) {
        registers.put(name, Totals.read(target, name, need.cells()));
      }
    }
    Cells later = stateOf(target);
    for (int row = 0; row < sequencesRead.length; row++) {
      long sequence = cell(row, SEQUENCE);
      // A sync packet during the reads has opened the closed half again.
      if (hasClosed(row) && later.get(row * CombRules.STATE_CELLS + SEQUENCE) == sequence) {
        sequencesRead[row] = sequence;
        sink.onClosed(
            row, interval(row, sequence - 1, name -> requireNonNull(registers.get(name))));
      }
    }
  }

  long openLabel(int row) {
    return cell(row, LABEL + (int) (cell(row, SEQUENCE) & 1));
  }

  long repeatedSyncs(int row) {
    return cell(row, REPEATED_SYNCS);
  }

  long lateSyncs(int row) {
    return cell(row, LATE_SYNCS);
  }

  private boolean hasClosed(int row) {
    return cell(row, SEQUENCE) != sequencesRead[row] && cell(row, SEQUENCE) != 0;
  }

  private Interval interval(int row, long sequence, Function<String, Cells> registers) {
    int half = (int) (sequence & 1);
    int size = rules.buckets();
    Cells allCounts = registers.apply(rules.control() + ".counts");
    Cells allDigests = registers.apply(rules.control() + ".digests");
    Cells allTimes = registers.apply(rules.control() + ".times");
    long[] counts = new long[size];
    long[] digests = new long[size];
    long[] times = new long[size];
    for (int bucket = 0; bucket < size; bucket++) {
      int cell = (2 * row + half) * size + bucket;
      // A bucket that got no packet still holds an older interval.
      if (allCounts.get(cell) >> 32 == (sequence & Integer.MAX_VALUE)) {
        counts[bucket] = Integer.toUnsignedLong((int) allCounts.get(cell));
        digests[bucket] = allDigests.get(cell);
        times[bucket] = commonTime(allTimes.get(cell), counts[bucket]);
      }
    }
    return new Interval(
        sequence,
        cell(row, LABEL + half),
        cell(row, LABEL + 1 - half),
        new Buckets(
            cell(row, PACKETS_BEFORE + half),
            cell(row, PACKETS_BEFORE + 1 - half),
            clock.uncertaintyNanos(),
            counts,
            digests,
            times),
        rules.keepsStash() ? stashes(2 * row + half, counts, registers) : List.of(),
        timeBits);
  }

  private List<Stash> stashes(int half, long[] counts, Function<String, Cells> registers) {
    Cells allDigests = registers.apply(CombRules.STASH + ".digests");
    Cells allTimes = registers.apply(CombRules.STASH + ".times");
    List<Stash> stashes = new ArrayList<>();
    int firstBucket = 0;
    int firstCell = half * rules.stashCells();
    for (Bank bank : rules.banks()) {
      long sampled = Arrays.stream(counts, firstBucket, firstBucket + bank.buckets()).sum();
      int substash = bank.substash();
      long[] digests = new long[(int) Math.min(sampled, 2L * substash)];
      long[] times = new long[digests.length];
      for (int entry = 0; entry < digests.length; entry++) {
        boolean isInRing = entry >= substash && sampled > digests.length;
        int cell = firstCell + (isInRing ? substash + (int) ((sampled + entry) % substash) : entry);
        digests[entry] = allDigests.get(cell);
        times[entry] = commonTime(allTimes.get(cell), 1);
      }
      stashes.add(new Stash(digests, times, substash));
      firstBucket += bank.buckets();
      firstCell += 2 * substash;
    }
    return stashes;
  }

  private long commonTime(long tickSum, long packets) {
    return (tickSum * nanosPerTick + packets * clock.nanos()) & Long.MAX_VALUE;
  }

  private Cells stateOf(Switch target) throws SwitchException {
    return Totals.read(
        target, rules.control() + ".state", sequencesRead.length * CombRules.STATE_CELLS);
  }

  private long cell(int row, int offset) {
    return state.get(row * CombRules.STATE_CELLS + offset);
  }
}
