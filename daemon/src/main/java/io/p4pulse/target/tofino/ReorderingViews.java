package io.p4pulse.target.tofino;

import io.p4pulse.target.Cells;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Presents the TNA reordering.p4 in its v1model form. Each pipe has its own array of flow records.
 */
final class ReorderingViews {
  private static final String CONTROL = "reordering.";
  private static final List<String> SKETCH_ROWS =
      Stream.of("first", "second", "third", "fourth")
          .map(row -> CONTROL + "sketch." + row + ".counts")
          .toList();
  private static final int PASSED = 0;
  private static final int IN_ORDER = 1;
  private static final int OUT_OF_ORDER = 2;
  private static final int RECORDS = 3;
  private static final int TALLY_CELLS = 6;
  private static final int SENDER_CELLS = 3;
  private static final int SENDER_CELL_BITS = 48;
  private static final long IPV4_MAPPED = 0xffffL << 32;

  private interface Slot {
    long of(Words words, int pipe, int bucket);
  }

  private final Views views;
  private final Chip chip;
  private final DigestView reports;

  private ReorderingViews(Views views) {
    this.views = views;
    chip = views.chip();
    reports =
        views.digest(
            "reorder_report_t", "reorder_report", CONTROL + "numbers", ReorderingViews::report);
  }

  static void addTo(Views views) {
    new ReorderingViews(views).add();
  }

  private void add() {
    views.settings(
        CONTROL + "settings",
        NotedTable.REORDERING,
        ReorderingViews::derive,
        this::dependentWrites);
    views.settings(NotedTable.ADMISSION);
    addSketch();
    views.state(CONTROL + "weights", () -> 0);
    views.state(CONTROL + "receivers", () -> 0);
    views.state(CONTROL + "owners", this::buckets, CONTROL + "owners", CONTROL + "turns");
    views.state(CONTROL + "marks", this::buckets, CONTROL + "marks");
    views.state(CONTROL + "highest_ends", this::buckets);
    views.state(CONTROL + "times", this::buckets);
    addRecords("serials", (words, pipe, bucket) -> serial(pipe, words.get(pipe, bucket, 0)));
    addRecords("packets", (words, pipe, bucket) -> words.get(pipe, bucket, 0));
    addRecords("out_of_order", (words, pipe, bucket) -> words.get(pipe, bucket, 0));
    views.add(
        CONTROL + "senders",
        new Views.Register(
            () -> SENDER_CELLS * buckets(),
            this::senders,
            List.of(CONTROL + "uppers", CONTROL + "lowers")));
    views.register(
        CONTROL + "tally",
        TALLY_CELLS,
        this::tally,
        CONTROL + "tally",
        CONTROL + "records",
        CONTROL + "numbers");
  }

  // The chip's sketch is always on, so these settings only report the width that it was compiled
  // with.
  private void addSketch() {
    String first = SKETCH_ROWS.get(0);
    views.add(
        CONTROL + "sketch.settings",
        new Views.Table(
            first,
            () -> Set.of(Rule.settings(Map.of("width", (long) chip.size(first)))),
            rules -> {
              for (Rule rule : rules) {
                views.checkSize(first, new Settings(rule).get("width"), "reordering.sketch_width");
              }
              return new Writes();
            },
            rules -> {}));
    views.add(
        CONTROL + "sketch.counts",
        new Views.Register(() -> SKETCH_ROWS.size() * chip.size(first), this::sketch, SKETCH_ROWS));
  }

  private Cells sketch() throws SwitchException {
    int width = chip.size(SKETCH_ROWS.get(0));
    List<Words> rows = new ArrayList<>();
    for (String row : SKETCH_ROWS) {
      rows.add(chip.read(row, width));
    }
    return Views.cells(rows.size() * width, cell -> rows.get(cell / width).count(cell % width));
  }

  private int buckets() throws SwitchException {
    return chip.size(CONTROL + "owners");
  }

  private void addRecords(String name, Slot slot) {
    Views.Source<Cells> reader =
        () -> {
          int buckets = buckets();
          Words words = chip.read(CONTROL + name, buckets);
          return Views.cells(
              words.pipes() * buckets, cell -> slot.of(words, cell / buckets, cell % buckets));
        };
    views.add(CONTROL + name, new Views.Register(this::buckets, reader, List.of(CONTROL + name)));
  }

  private static Map<String, Long> derive(Settings given) {
    long ipv6Mask = topBits(Long.SIZE, given.get("ipv6_host_bits") - Long.SIZE);
    return Map.of(
        "turn",
        Math.min(given.get("max_packets"), Integer.MAX_VALUE - 1) + 1,
        "upper_mask",
        ipv6Mask >>> 32,
        "lower_mask",
        ipv6Mask & Prefixes.MAX_UINT32,
        "ipv4_mask",
        topBits(Integer.SIZE, given.get("ipv4_host_bits")));
  }

  private static long topBits(int width, long hostBits) {
    return hostBits >= width ? 0 : -1L >>> (Long.SIZE - width) & -1L << Math.max(0, hostBits);
  }

  private Writes dependentWrites(Settings given) throws SwitchException {
    given.require("stages", 0, "Tofino has no heavy-hitter table");
    if (given.get("ipv6_host_bits") < Long.SIZE) {
      throw new ProgramMismatchException("prefixes.ipv6_length must be at most 64 on Tofino");
    }
    views.checkSize(CONTROL + "owners", given.get("buckets"), "reordering.buckets");
    long least = given.get("every_eviction") == 1 ? 0 : given.get("report_at");
    return new Writes()
        .parameter(CONTROL + "staleness", given.ticks("stale_after"))
        .table(
            CONTROL + "reports",
            Prefixes.rules(least, Prefixes.MAX_UINT32, "send_digest", Map.of()));
  }

  private Cells senders() throws SwitchException {
    int buckets = buckets();
    Words uppers = chip.read(CONTROL + "uppers", buckets);
    Words lowers = chip.read(CONTROL + "lowers", buckets);
    long[] cells = new long[SENDER_CELLS * buckets * uppers.pipes()];
    for (int slot = 0; slot < buckets * uppers.pipes(); slot++) {
      BigInteger address =
          address(
              uppers.get(slot / buckets, slot % buckets, 0),
              lowers.get(slot / buckets, slot % buckets, 0));
      for (int cell = 0; cell < SENDER_CELLS; cell++) {
        long bits = address.shiftRight((SENDER_CELLS - 1 - cell) * SENDER_CELL_BITS).longValue();
        cells[slot * SENDER_CELLS + cell] = bits & ((1L << SENDER_CELL_BITS) - 1);
      }
    }
    return new Cells(cells, SENDER_CELL_BITS);
  }

  private Cells tally() throws SwitchException {
    Words counts = chip.read(CONTROL + "tally", RECORDS + 1);
    long compared = counts.count(IN_ORDER) + counts.count(OUT_OF_ORDER);
    return Views.cellsOf(
        counts.count(PASSED) + compared + counts.count(RECORDS),
        compared,
        counts.count(OUT_OF_ORDER),
        counts.count(RECORDS),
        reports.sent(),
        0);
  }

  private static List<BigInteger> report(int pipe, List<BigInteger> members) {
    return List.of(
        BigInteger.valueOf(serial(pipe, members.get(0).longValue())),
        address(members.get(1).longValue(), members.get(2).longValue()),
        members.get(3),
        members.get(4));
  }

  // Makes a serial number unique across pipes. Each pipe numbers its records from 1, and 0 marks an
  // empty bucket.
  private static long serial(int pipe, long own) {
    return own == 0 ? 0 : own * Chip.MOST_PIPES + pipe;
  }

  private static BigInteger address(long upper, long lower) {
    return upper == 0
        ? BigInteger.valueOf(IPV4_MAPPED | lower)
        : BigInteger.valueOf(upper).shiftLeft(32).or(BigInteger.valueOf(lower)).shiftLeft(64);
  }
}
