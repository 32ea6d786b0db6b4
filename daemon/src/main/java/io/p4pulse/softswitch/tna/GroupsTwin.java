package io.p4pulse.softswitch.tna;

/** An RTT histogram with one row for each named group of prefixes; the twin of groups.p4. */
final class GroupsTwin {
  private static final int ROWS = 32;
  private static final int BIN_BITS = 9;

  private final Table members;
  private final Table settings;
  private final Table limits;
  private final Memory weights;
  private final Memory sum;
  private final Memory extremes;
  private final Memory verdicts;

  GroupsTwin(Store store) {
    members = store.table("groups.members", 128);
    settings = store.table("rtt_groups.settings");
    limits = store.table("rtt_groups.limits");
    weights = store.register("rtt_groups.weights", ROWS << BIN_BITS, 0, 0);
    sum = store.register("rtt_groups.sum", ROWS, 0, 0);
    extremes = store.register("rtt_groups.extremes", ROWS, 0, 0);
    verdicts = store.counter("rtt_groups.verdicts", 2 * ROWS);
  }

  void apply(PacketMetadata pass) {
    if (!pass.isTaken || settings.exact() == null) {
      return;
    }
    Table.Hit member = members.longest(pass.source());
    int row = member == null ? 0 : member.get("row");
    extremes.stretch(pass, row, pass.delay);
    sum.addWide(pass, row, pass.delay);
    weights.addWide(pass, row << BIN_BITS | pass.bin, HistogramTwin.UNIT_WEIGHT);
    Table.Hit verdict = limits.longest(pass.delay, row);
    if (verdict != null) {
      verdicts.count(verdict.get("cell"));
    }
  }
}
