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
 * <p>The switch holds what was counted since the last save, so the saves here can be rare. The one
 * that a scrape asks for is {@link StateFile#catchUp}.
 */
final class Checkpoints {
  private static final long SAVE_NANOS = Duration.ofSeconds(10).toNanos();

  private final MeasurementSet measurements;
  private @Nullable StateFile file;
  private boolean isSaveDue = true;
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
    if (file != null) {
      file.update(measurements.save());
      if (isSaveDue || System.nanoTime() - lastSave >= SAVE_NANOS) {
        isSaveDue = false;
        lastSave = System.nanoTime();
        file.save();
      }
    }
  }

  /** Saves now, and again after the next poll, because registers may be cleared in between. */
  void beforeChange() {
    if (file != null && !isSaveDue) {
      isSaveDue = true;
      file.update(measurements.save());
      file.save();
    }
  }

  /** Waits for the last save. */
  void close() {
    if (file != null) {
      file.awaitLastSave();
    }
  }

  /** Call it after each step, and when an outage begins. */
  void account(boolean wasUp, boolean isUp) {
    long now = System.nanoTime();
    outages += wasUp && !isUp ? 1 : 0;
    downNanos += wasUp || outages == 0 ? 0 : now - lastBeat;
    lastBeat = now;
  }

  /** An outage that began and ended within a call to the switch. */
  void onStall(Duration length) {
    outages++;
    downNanos += length.toNanos();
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
}
