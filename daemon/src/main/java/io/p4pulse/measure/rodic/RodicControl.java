package io.p4pulse.measure.rodic;

import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Totals;
import io.p4pulse.measure.path.Fingerprint;
import io.p4pulse.target.Cells;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Accesses the table and the registers of rodic.p4. A flow's row is its index in the config. */
final class RodicControl {
  private static final String TABLE = "rodic.members";
  private static final String CHUNKS = "rodic.chunks";
  private static final String TALLY = "rodic.tally";
  private static final String GROUP_TALLY = "group_loss.tally";
  private static final int TALLY_CELLS = 3;
  private static final int GROUP_CELLS = 5;
  private static final int LOSS_BITS = 17;
  private static final Map<String, Integer> CELLS_PER_FLOW =
      Map.of(CHUNKS, 1, TALLY, TALLY_CELLS, GROUP_TALLY, GROUP_CELLS, "group_loss.open", 16);

  private final List<Flow> flows;

  RodicControl(List<Flow> flows) {
    this.flows = flows;
  }

  List<RegisterNeed> needs() {
    return new TreeMap<>(CELLS_PER_FLOW)
        .entrySet().stream()
            .map(
                each ->
                    new RegisterNeed(each.getKey(), each.getValue() * flows.size(), "rodic.flows"))
            .toList();
  }

  /**
   * Loads the rules, and returns the run of each flow. A flow whose rule is already in the switch
   * keeps its run. Any other flow gets run 0.
   */
  long[] load(Switch target) throws SwitchException {
    long[] runs = new long[flows.size()];
    if (flows.isEmpty() && !target.hasTable(TABLE)) {
      return runs;
    }
    Provisioning.checkRoom(target, needs());
    for (Rule loaded : target.readRules(TABLE)) {
      long row = loaded.parameters().getOrDefault("row", 0L);
      long run = loaded.parameters().getOrDefault("run", 0L);
      if (row < runs.length && loaded.equals(rule((int) row, run))) {
        runs[(int) row] = run;
      }
    }
    setRuns(target, runs);
    return runs;
  }

  void setRuns(Switch target, long[] runs) throws SwitchException {
    target.setRules(
        TABLE, IntStream.range(0, runs.length).mapToObj(row -> rule(row, runs[row])).toList());
  }

  void clear(Switch target, int row) throws SwitchException {
    for (var register : CELLS_PER_FLOW.entrySet()) {
      int cells = register.getValue();
      target.clearCells(register.getKey(), row * cells, (row + 1) * cells);
    }
  }

  List<Reading> read(Switch target) throws SwitchException {
    Cells chunks = Totals.read(target, CHUNKS, flows.size());
    Cells tally = Totals.read(target, TALLY, flows.size() * TALLY_CELLS);
    Cells groups = Totals.read(target, GROUP_TALLY, flows.size() * GROUP_CELLS);
    List<Reading> readings = new ArrayList<>();
    for (int row = 0; row < flows.size(); row++) {
      int at = row * TALLY_CELLS;
      readings.add(
          new Reading(
              chunks.get(row),
              tally.get(at),
              tally.get(at + 1),
              tally.get(at + 2),
              groupLoss(groups, row * GROUP_CELLS)));
    }
    return readings;
  }

  // The count of lost packets is a signed 63-bit number.
  private static GroupLoss groupLoss(Cells cells, int at) {
    long last = cells.get(at + 4);
    return new GroupLoss(
        cells.get(at + 1),
        cells.get(at + 2),
        cells.get(at + 3) << 1 >> 1,
        last >> LOSS_BITS,
        last & ((1 << LOSS_BITS) - 1));
  }

  private Rule rule(int row, long run) {
    Flow flow = flows.get(row);
    Hop in = flow.isFirst() ? null : flow.hops().get(flow.position() - 2);
    String layout = flow.name() + new TreeMap<>(flow.parametersAt(flow.position()));
    Map<String, Long> parameters = new HashMap<>();
    parameters.put("row", (long) row);
    parameters.put("plain", (long) flow.dscp());
    parameters.put("mask", flow.isLast() ? Long.MAX_VALUE : flow.hopOut().mask());
    parameters.put("sync_bits", in == null ? 0L : in.t());
    parameters.put("gamma", in == null ? 0L : in.furthest());
    parameters.put("own_bits", flow.isLast() ? 0L : flow.hopOut().ownBits());
    parameters.put("last", Provisioning.flag(flow.isLast()));
    parameters.put("group_size", flow.position() == 2 ? 1L << flow.hops().get(0).ownBits() : 0);
    parameters.put("run", run);
    parameters.put("layout", Fingerprint.of(layout));
    return new Rule(flow.key(), "count", parameters);
  }
}
