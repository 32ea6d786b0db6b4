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

/** One connection to the switch, as the agent's access lets the measurements see it. */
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

  /** Any thread may call. */
  Optional<String> overdue() {
    return connection instanceof Overdue timed ? timed.overdue() : Optional.empty();
  }

  /** The length of the calls that were overdue but then answered, since the last time of asking. */
  Duration takeStall() {
    return connection instanceof Overdue timed ? timed.takeStall() : Duration.ZERO;
  }

  /** What the operator should know of a connection that works. */
  Document describe() {
    List<String> warnings = new ArrayList<>(target.warnings());
    List<Document> missing = new ArrayList<>();
    target
        .whyNoDigests()
        .ifPresent(
            reason ->
                missing.add(
                    lack(
                        "digests",
                        reason,
                        "there are no findings, no slow samples or slow prefixes are listed, and"
                            + " reordered prefixes come only from scans of the records")));
    if (target instanceof ObservedSwitch observed) {
      missing.add(
          lack(
              "tuning",
              "it needs writes, and this agent observes",
              "entry probabilities and the reordering budget stay as the controller wrote them"));
      observed
          .differingTables()
          .forEach(
              table ->
                  warnings.add(
                      "table " + table + " differs from the config; the switch's rules count"));
    }
    return Document.EMPTY.with("missing", missing).with("warnings", warnings);
  }

  private static Document lack(String what, String reason, String effect) {
    return Document.EMPTY.with("what", what).with("reason", reason).with("effect", effect);
  }
}
