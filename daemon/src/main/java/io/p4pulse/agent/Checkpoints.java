package io.p4pulse.agent;

import io.p4pulse.measure.Kept;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Carries the totals over a restart, and counts the gaps in them.
 *
 * <p>The switch holds what was counted since the last save, so saves can be rare. One is due only
 * when registers are about to be cleared, or have been.
 */
final class Checkpoints {
  private static final long SAVE_NANOS = Duration.ofMinutes(1).toNanos();

  private final MeasurementSet measurements;
  private @Nullable StateFile file;
  private boolean isAtRest = true;
  private boolean hasPolled;
  private long lastSave;
  private long lastBeat;
  private long outages;
  private long downNanos;
  private long restarts;

  Checkpoints(MeasurementSet measurements) {
    this.measurements = measurements;
  }

  void keepIn(StateFile stateFile) {
    file = stateFile;
    stateFile
        .read()
        .ifPresent(
            state ->
                measurements.restore(
                    state.totals(), state.isFinal() ? Kept.Origin.STOP : Kept.Origin.CRASH));
  }

  /** Call it before the rules are loaded. Returns whether the switch has lost them. */
  boolean noticesRestart(Switch target) throws SwitchException {
    String table = "intake.settings";
    try {
      boolean isNew = hasPolled && target.hasTable(table) && target.readRules(table).isEmpty();
      restarts += isNew ? 1 : 0;
      hasPolled &= !isNew;
      return isNew;
    } catch (ProgramMismatchException e) {
      return false;
    }
  }

  /** Call it before the poll's totals are published. */
  void onPolled() {
    hasPolled = true;
    if (isAtRest || System.nanoTime() - lastSave >= SAVE_NANOS) {
      save(false);
    }
  }

  /** Nothing more is published until the next poll. */
  void rest() {
    if (!isAtRest) {
      save(true);
    }
  }

  /** Call it after each step, and when an outage begins. */
  void account(boolean wasUp, boolean isUp) {
    long now = System.nanoTime();
    outages += wasUp && !isUp ? 1 : 0;
    downNanos += wasUp || outages == 0 ? 0 : now - lastBeat;
    lastBeat = now;
  }

  Document gaps() {
    return Document.EMPTY
        .with("outages", outages)
        .with("down_seconds", downNanos / 1e9)
        .with("restarts", restarts);
  }

  @Nullable Document state() {
    return file == null ? null : file.describe();
  }

  List<Metric> metrics() {
    List<Metric> metrics = new ArrayList<>(file == null ? List.of() : List.of(file.metric()));
    metrics.add(
        Metric.counter("p4pulse_switch_outages", "Times that it went down.", (double) outages));
    metrics.add(
        Metric.counter("p4pulse_switch_down_seconds", "The length of them.", downNanos / 1e9));
    metrics.add(
        Metric.counter(
            "p4pulse_switch_restarts",
            "Times that it came back empty, without what it had counted since the last poll.",
            (double) restarts));
    return metrics;
  }

  private void save(boolean isFinal) {
    isAtRest = isFinal;
    lastSave = System.nanoTime();
    if (file != null) {
      file.write(measurements.save(), isFinal);
    }
  }
}
