package io.p4pulse.measure.reorder;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Totals;
import io.p4pulse.target.Cells;
import io.p4pulse.target.PrefixHash;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The agent's side of sketch.p4, a count-min sketch of the packets of each prefix that were checked
 * for reordering. Programs from an earlier release do not have it.
 */
final class Sketch {
  private static final String CONTROL = "reordering.sketch";
  private static final String COUNTS = CONTROL + ".counts";
  private static final int ROWS = 4;

  private final ReorderingSettings settings;
  private ComparedPackets compared = new ComparedPackets();
  private Function<Network, int[]> cellsOf = prefix -> new int[0];
  private boolean isOn;
  // This is null while it is unknown what period the counts in the switch cover.
  private @Nullable Cells lastRead;

  Sketch(ReorderingSettings settings) {
    this.settings = settings;
  }

  RegisterNeed need() {
    return new RegisterNeed(
        COUNTS,
        settings.wantsSketch() ? ROWS * settings.sketchWidth() : 0,
        "reordering.sketch_width");
  }

  /**
   * Decides whether the sketch can be used. It needs digests, because without them most
   * out-of-order packets go unreported and every share would be too low.
   */
  void find(Switch target) {
    isOn =
        settings.wantsSketch()
            && target.hasTable(CONTROL + ".settings")
            && target.whyNoDigests().isEmpty();
    PrefixHash hash = target.prefixHash();
    int width = settings.sketchWidth();
    cellsOf =
        prefix ->
            IntStream.range(0, ROWS)
                .map(row -> row * width + hash.cellOf(prefix.address(), row, width))
                .toArray();
  }

  boolean isOn() {
    return isOn;
  }

  void load(Switch target) throws SwitchException {
    if (isOn) {
      Rule rule = Rule.settings(Map.of("width", (long) settings.sketchWidth()));
      Provisioning.apply(target, CONTROL, rule, List.of(need()), this::onCleared, () -> {});
    } else if (!Provisioning.isObserved(target)) {
      Provisioning.switchOff(target, CONTROL);
    }
  }

  void restart(Switch target) throws SwitchException {
    if (isOn) {
      target.clearRegister(COUNTS);
      onCleared();
    }
  }

  void takeOver(Sketch old) {
    compared = old.compared;
    lastRead = old.lastRead;
  }

  boolean needsBaseline() {
    return isOn && lastRead == null;
  }

  void read(Switch target, long slice) throws SwitchException {
    int size = need().cells();
    Cells now = Totals.read(target, COUNTS, size);
    Cells before = lastRead;
    if (before != null) {
      compared.add(slice, new SketchIncreases(size, cell -> now.get(cell) - before.get(cell)));
    }
    lastRead = now;
  }

  Map<Network, ComparedPackets.Count> since(long slice, Set<Network> suspects) {
    return compared.since(slice, suspects, cellsOf);
  }

  private void onCleared() {
    lastRead = new Cells(new long[need().cells()], Long.SIZE - 1);
  }
}
