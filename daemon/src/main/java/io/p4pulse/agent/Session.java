package io.p4pulse.agent;

import io.p4pulse.snapshot.Document;
import io.p4pulse.target.Access;
import io.p4pulse.target.ObservedSwitch;
import io.p4pulse.target.Overdue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** One connection to the switch. For an observer, the measurements see a read-only view of it. */
final class Session {
  private final Switch connection;
  private final Switch target;

  Session(Switch connection, Access access, Timers timers) {
    this.connection = connection;
    Switch timed = timers.timed(connection);
    target = access == Access.OBSERVE ? new ObservedSwitch(timed) : timed;
  }

  Switch target() {
    return target;
  }

  boolean isObserved() {
    return target instanceof ObservedSwitch;
  }

  /** Whether another controller has changed rules that the measurements rely on. */
  boolean rulesHaveChanged() throws SwitchException {
    return target instanceof ObservedSwitch observed && observed.hasChanged();
  }

  void forgetRules() {
    if (target instanceof ObservedSwitch observed) {
      observed.forget();
    }
  }

  /** Describes the call to the switch that is overdue, if any. Any thread may call this method. */
  Optional<String> overdue() {
    return connection instanceof Overdue timed ? timed.overdue() : Optional.empty();
  }

  /**
   * Returns the total duration of the calls that were overdue but then answered, since this method
   * was last called.
   */
  Duration takeStall() {
    return connection instanceof Overdue timed ? timed.takeStall() : Duration.ZERO;
  }

  /** Returns the warnings and the unavailable features of a working connection, for the status. */
  Document describe() {
    List<String> warnings = new ArrayList<>(target.warnings());
    List<Document> missing = new ArrayList<>();
    target
        .whyNoDigests()
        .ifPresent(
            reason ->
                missing.add(
                    missingFeature(
                        "digests",
                        reason,
                        "there are no findings, no slow samples or slow prefixes are listed, and"
                            + " reordered prefixes come only from scans of the records")));
    if (target instanceof ObservedSwitch observed) {
      missing.add(
          missingFeature(
              "tuning",
              "tuning needs to write to the switch, but this agent is an observer",
              "entry probabilities and the reordering budget stay as the controller wrote them"));
      observed
          .differingTables()
          .forEach(
              table ->
                  warnings.add(
                      "table "
                          + table
                          + " differs from the config; the rules on the switch are used"));
    }
    return Document.EMPTY.with("missing", missing).with("warnings", warnings);
  }

  private static Document missingFeature(String what, String reason, String effect) {
    return Document.EMPTY.with("what", what).with("reason", reason).with("effect", effect);
  }
}
