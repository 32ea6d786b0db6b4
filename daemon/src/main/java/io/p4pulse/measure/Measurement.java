package io.p4pulse.measure;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The control-plane half of a P4 control. Only the agent's thread calls it. */
public interface Measurement {
  /** Its key in JSON, and its route under /api/v1/. */
  String name();

  /** The registers whose size depends on the settings. */
  List<RegisterNeed> needs();

  /** Loads the rules, on every connection. It reads no register: a first read starts a replay. */
  void attach(Switch target) throws SwitchException;

  /** Adds what the registers gained since the last poll. */
  void poll(Switch target) throws SwitchException;

  /** False if the config gives it nothing to do, so that it fits any program. */
  default boolean isEnabled() {
    return true;
  }

  /** How often it needs {@link #tend}, if at all. */
  default Optional<Duration> pace() {
    return Optional.empty();
  }

  /** Does what cannot wait for the next poll. */
  default void tend(Switch target) throws SwitchException {}

  /** What a successor can go on from. */
  default List<Kept> kept() {
    return List.of();
  }

  /** Takes what only the agent knew from the measurement that it replaces, before it attaches. */
  default void takeOver(Measurement replaced) {}

  /** From now on it gives the sink what is too much for metrics. */
  default void reportTo(Consumer<Event> sink) {}

  /** Gets every digest, also those of other measurements. */
  default void onDigest(Digest digest) {}

  /** The totals so far. Called only after a poll. */
  Report report();

  /** Further reports, each with a route of its own. Called only after a poll. */
  default List<Report> furtherReports() {
    return List.of();
  }

  /** Their names. */
  default List<String> furtherNames() {
    return List.of();
  }

  /** What it adds to the agent's status. Called only after a poll. */
  default Document status() {
    return Document.EMPTY;
  }

  /** Its structures that do not suit the traffic. Called only after a poll. */
  default List<Sizing> sizing() {
    return List.of();
  }
}
