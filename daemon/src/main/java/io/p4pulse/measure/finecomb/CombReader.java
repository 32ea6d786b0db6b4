package io.p4pulse.measure.finecomb;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.Totals;
import io.p4pulse.target.Cells;
import io.p4pulse.target.ClockOffset;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Reads each link's closed interval from the switch. The registers have two halves, so that the
 * switch can fill one half while the other is read.
 */
final class CombReader {
  private static final int SEQUENCE = 0;
  private static final int REPEATED_SYNCS = 2;
  private static final int LATE_SYNCS = 3;
  private static final int LABEL = 4;
  private static final int PACKETS_BEFORE = 6;

  /** Receives the intervals that have been read. */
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

  void setClock(ClockOffset offset, long tickNanos, int sumBits) {
    clock = offset;
    nanosPerTick = tickNanos;
    timeBits = sumBits;
  }

  /** Call this when the switch's counts have been reset. */
  void restart() {
    Arrays.fill(sequencesRead, 0);
    state = new Cells(new long[state.size()], 63);
  }

  /** Returns whether some link has a closed interval that was not read. */
  boolean readState(Switch target) throws SwitchException {
    if (sequencesRead.length > 0) {
      state = stateOf(target);
    }
    return closedRows().findAny().isPresent();
  }

  /** Reads the closed intervals. Call this directly after {@link #readState}. */
  void readClosed(Switch target, Sink sink) throws SwitchException {
    Map<String, Cells> registers = new HashMap<>();
    String counts = rules.control() + ".counts";
    BitSet closed = new BitSet();
    closedRows().forEach(row -> closed.set(firstBucket(row), firstBucket(row) + rules.buckets()));
    read(target, List.of(counts), closed, registers);

    // The packet counts show which cells of the other registers hold data from this interval.
    BitSet filled = new BitSet();
    BitSet stashed = new BitSet();
    for (int row : closedRows().toArray()) {
      long[] packets = counts(row, requireNonNull(registers.get(counts)));
      IntStream.range(0, packets.length)
          .filter(bucket -> packets[bucket] > 0)
          .forEach(bucket -> filled.set(firstBucket(row) + bucket));
      stashCells(row, packets).stream().flatMapToInt(Arrays::stream).forEach(stashed::set);
    }
    read(target, sumsOf(rules.control()), filled, registers);
    if (rules.keepsStash()) {
      read(target, sumsOf(CombRules.STASH), stashed, registers);
    }
    Cells later = stateOf(target);
    for (int row = 0; row < sequencesRead.length; row++) {
      long sequence = cell(row, SEQUENCE);
      // If a sync packet arrived during the reads, it reopened the closed half, and the data cannot
      // be used.
      if (hasClosed(row) && later.get(row * CombRules.STATE_CELLS + SEQUENCE) == sequence) {
        sequencesRead[row] = sequence;
        sink.onClosed(row, interval(row, name -> requireNonNull(registers.get(name))));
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

  private IntStream closedRows() {
    return IntStream.range(0, sequencesRead.length).filter(this::hasClosed);
  }

  private long closedSequence(int row) {
    return cell(row, SEQUENCE) - 1;
  }

  private int closedHalf(int row) {
    return (int) (closedSequence(row) & 1);
  }

  private int firstBucket(int row) {
    return (2 * row + closedHalf(row)) * rules.buckets();
  }

  // A bucket that received no packet still holds the data of an older interval, which its tag
  // reveals.
  private long[] counts(int row, Cells tagged) {
    long tag = closedSequence(row) & Integer.MAX_VALUE;
    return IntStream.range(firstBucket(row), firstBucket(row) + rules.buckets())
        .mapToLong(tagged::get)
        .map(cell -> cell >> 32 == tag ? Integer.toUnsignedLong((int) cell) : 0)
        .toArray();
  }

  private Interval interval(int row, Function<String, Cells> registers) {
    int half = closedHalf(row);
    Cells allDigests = registers.apply(rules.control() + ".digests");
    Cells allTimes = registers.apply(rules.control() + ".times");
    long[] counts = counts(row, registers.apply(rules.control() + ".counts"));
    long[] digests = new long[counts.length];
    long[] times = new long[counts.length];
    for (int bucket = 0; bucket < counts.length; bucket++) {
      if (counts[bucket] > 0) {
        digests[bucket] = allDigests.get(firstBucket(row) + bucket);
        times[bucket] = commonTime(allTimes.get(firstBucket(row) + bucket), counts[bucket]);
      }
    }
    return new Interval(
        closedSequence(row),
        cell(row, LABEL + half),
        cell(row, LABEL + 1 - half),
        new Buckets(
            cell(row, PACKETS_BEFORE + half),
            cell(row, PACKETS_BEFORE + 1 - half),
            clock.uncertaintyNanos(),
            counts,
            digests,
            times),
        rules.keepsStash() ? stashes(row, counts, registers) : List.of(),
        timeBits);
  }

  private List<Stash> stashes(int row, long[] counts, Function<String, Cells> registers) {
    Cells digests = registers.apply(CombRules.STASH + ".digests");
    Cells times = registers.apply(CombRules.STASH + ".times");
    List<Stash> stashes = new ArrayList<>();
    for (int[] cells : stashCells(row, counts)) {
      stashes.add(
          new Stash(
              Arrays.stream(cells).mapToLong(digests::get).toArray(),
              Arrays.stream(cells).mapToLong(cell -> commonTime(times.get(cell), 1)).toArray(),
              rules.banks().get(stashes.size()).substash()));
    }
    return stashes;
  }

  /** For each bank, the cells that the closed interval filled, oldest first. */
  private List<int[]> stashCells(int row, long[] counts) {
    List<int[]> banks = new ArrayList<>();
    int firstBucket = 0;
    int firstCell = (2 * row + closedHalf(row)) * rules.stashCells();
    for (Bank bank : rules.banks()) {
      long sampled = Arrays.stream(counts, firstBucket, firstBucket + bank.buckets()).sum();
      int substash = bank.substash();
      int[] cells = new int[(int) Math.min(sampled, 2L * substash)];
      for (int entry = 0; entry < cells.length; entry++) {
        boolean isInRing = entry >= substash && sampled > cells.length;
        cells[entry] =
            firstCell + (isInRing ? substash + (int) ((sampled + entry) % substash) : entry);
      }
      banks.add(cells);
      firstBucket += bank.buckets();
      firstCell += 2 * substash;
    }
    return banks;
  }

  private static List<String> sumsOf(String control) {
    return List.of(control + ".digests", control + ".times");
  }

  private static void read(
      Switch target, List<String> names, BitSet wanted, Map<String, Cells> into)
      throws SwitchException {
    for (var register : target.readRegisters(names, wanted).entrySet()) {
      if (register.getValue().size() < wanted.length()) {
        throw new ProgramMismatchException(
            "register %s has %d cells, not %d"
                .formatted(register.getKey(), register.getValue().size(), wanted.length()));
      }
      into.put(register.getKey(), register.getValue());
    }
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
