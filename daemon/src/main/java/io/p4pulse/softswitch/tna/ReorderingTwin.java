package io.p4pulse.softswitch.tna;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Counts out-of-order TCP segments by source prefix; the twin of reordering.p4. The flows of a
 * prefix take turns in one bucket.
 */
final class ReorderingTwin {
  private static final int PASSED = 0;
  private static final int IN_ORDER = 1;
  private static final int OUT_OF_ORDER = 2;
  private static final int RECORDS = 3;
  private static final int LONGEST_JUMP = 1 << 26;
  private static final List<Crc> SKETCH_HASHES =
      List.of(Crc.IEEE, Crc.KOOPMAN, Crc.AIXM, Crc.BASE91);

  private final Table settings;
  private final Table reports;
  private final Table admission;
  private final List<Memory> sketch;
  private final Store.Parameter staleness;
  private final Memory turns;
  private final Memory owners;
  private final Memory marks;
  private final Memory serials;
  private final Memory uppers;
  private final Memory lowers;
  private final Memory packets;
  private final Memory outOfOrder;
  private final Memory records;
  private final Memory numbers;
  private final Memory tally;
  private final Store.DigestSender digests;

  ReorderingTwin(Store store, int buckets, int sketchWidth) {
    admission = store.table("reordering.admission.settings");
    sketch =
        Stream.of("first", "second", "third", "fourth")
            .map(row -> store.counter("reordering.sketch." + row + ".counts", sketchWidth))
            .toList();
    settings = store.table("reordering.settings");
    reports = store.table("reordering.reports");
    staleness = store.parameter("reordering.staleness");
    turns = store.register("reordering.turns", buckets, Integer.MAX_VALUE);
    owners = store.register("reordering.owners", buckets, 1, 0);
    marks = store.register("reordering.marks", buckets, 0);
    serials = store.register("reordering.serials", buckets, 0);
    uppers = store.register("reordering.uppers", buckets, 0);
    lowers = store.register("reordering.lowers", buckets, 0);
    packets = store.register("reordering.packets", buckets, 0);
    outOfOrder = store.register("reordering.out_of_order", buckets, 0);
    records = store.register("reordering.records", 1, 0, 0);
    numbers = store.register("reordering.numbers", 1, 0, 0);
    tally = store.counter("reordering.tally", RECORDS + 1);
    digests = store.digest("reorder_report");
  }

  void apply(PacketMetadata pass) {
    Table.Hit given = settings.exact();
    if (given == null
        || pass.kind != PacketMetadata.Kind.DATA
        || (given.get("remote_only") == 1 && pass.fromLocal)) {
      return;
    }
    int upper = (int) (pass.sourceHigh >> 32) & given.get("upper_mask");
    int lower =
        pass.isIpv4
            ? (int) pass.sourceLow & given.get("ipv4_mask")
            : (int) pass.sourceHigh & given.get("lower_mask");
    int bucket = Crc.CASTAGNOLI.of(upper, lower) & (owners.size() - 1);
    int definition = given.get("definition");
    int mark = definition == 2 ? pass.segmentEnd : pass.sequence;
    int own = Crc.IEEE.of(pass.forward());
    Table.Hit thinning = admission.exact();
    if (thinning != null && ((own >>> 16) & thinning.get("skip_mask")) != 0) {
      tally.count(PASSED);
      return;
    }
    int previous = visit(pass, bucket, own, given.get("turn"));
    if (previous == own) {
      compare(pass, bucket, definition, mark);
      for (int row = 0; row < sketch.size(); row++) {
        sketch
            .get(row)
            .count(SKETCH_HASHES.get(row).of(upper, lower) & (sketch.get(row).size() - 1));
      }
    } else if (previous == 0) {
      tally.count(PASSED);
    } else {
      marks.set(pass, bucket, 0, mark);
      takeOver(pass, bucket, upper, lower);
    }
  }

  private int visit(PacketMetadata pass, int bucket, int own, int turn) {
    boolean isDue = turns.get(pass, bucket, 0) >= turn;
    turns.set(pass, bucket, 0, isDue ? 0 : turns.get(pass, bucket, 0) + 1);
    int owner = owners.get(pass, bucket, 0);
    if (!isDue && owner != own && !owners.isOlder(pass, bucket, staleness)) {
      return 0;
    }
    owners.setPair(pass, bucket, own, pass.now);
    return owner;
  }

  private void compare(PacketMetadata pass, int bucket, int definition, int mark) {
    int behind = marks.get(pass, bucket, 0) - pass.sequence;
    int distance = definition == 2 ? -behind : behind;
    boolean isLate = distance > 0 && distance < LONGEST_JUMP;
    if (definition != 3 || !isLate) {
      marks.set(pass, bucket, 0, mark);
    }
    packets.add(pass, bucket, 0, 1);
    outOfOrder.add(pass, bucket, 0, isLate ? 1 : 0);
    tally.count(isLate ? OUT_OF_ORDER : IN_ORDER);
  }

  private void takeOver(PacketMetadata pass, int bucket, int upper, int lower) {
    tally.count(RECORDS);
    int serial = serials.swap(pass, bucket, records.countUp(pass, 0));
    int oldUpper = uppers.swap(pass, bucket, upper);
    int oldLower = lowers.swap(pass, bucket, lower);
    int compared = packets.swap(pass, bucket, 0);
    int late = outOfOrder.swap(pass, bucket, 0);
    if (compared != 0 && reports.longest(late) != null) {
      digests.pack(
          pass,
          IntStream.of(numbers.countUp(pass, 0), serial, oldUpper, oldLower, compared, late)
              .mapToObj(PacketMetadata::unsigned)
              .toList());
    }
  }
}
