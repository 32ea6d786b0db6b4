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
 * Saves the totals so that they survive a restart of the agent, and counts the outages and switch
 * restarts that leave gaps in them.
 *
 * <p>The switch holds what was counted since the last save, so the periodic saves here can be rare.
 * A scrape causes its own save through {@link StateFile#catchUp}.
 */
final class Checkpoints {
  private static final long SAVE_INTERVAL_NANOS = Duration.ofSeconds(10).toNanos();

  private final MeasurementSet measurements;
  private @Nullable StateFile file;
  private boolean isSaveDue = true;
  private boolean hasPolled;
  private long lastSave;
  private long lastRecorded;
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

  /** Returns whether the switch has lost its rules. Call this before the rules are loaded. */
  boolean detectRestart(Switch target) throws SwitchException {
    String table = "intake.settings";
    try {
      boolean hasRestarted =
          hasPolled && target.hasTable(table) && target.readRules(table).isEmpty();
      restarts += hasRestarted ? 1 : 0;
      hasPolled &= !hasRestarted;
      return hasRestarted;
    } catch (ProgramMismatchException e) {
      return false;
    }
  }

  /** Saves the totals if a save is due. Call this before the totals of a poll are published. */
  void onPolled() {
    hasPolled = true;
    if (file != null) {
      file.update(measurements.save());
      if (isSaveDue || System.nanoTime() - lastSave >= SAVE_INTERVAL_NANOS) {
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

  /** Counts outages and downtime. Call this after each step, and when an outage begins. */
  void recordAvailability(boolean wasUp, boolean isUp) {
    long now = System.nanoTime();
    outages += wasUp && !isUp ? 1 : 0;
    downNanos += wasUp || outages == 0 ? 0 : now - lastRecorded;
    lastRecorded = now;
  }

  /** Counts an outage that began and ended within one call to the switch. */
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
        Metric.counter(
            "p4pulse_switch_outages",
            "Number of times that the switch went down.",
            (double) outages));
    metrics.add(
        Metric.counter(
            "p4pulse_switch_down_seconds",
            "Total duration of the switch's outages, in seconds.",
            downNanos / 1e9));
    metrics.add(
        Metric.counter(
            "p4pulse_switch_restarts",
            "Number of times that the switch came back without its rules, and lost what it had"
                + " counted since the last poll.",
            (double) restarts));
    return metrics;
  }
}
