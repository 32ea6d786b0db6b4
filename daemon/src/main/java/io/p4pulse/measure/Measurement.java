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

/**
 * The control-plane half of a P4 control: it loads the control's rules, reads its registers and
 * reports the results. Only the agent's thread calls these methods.
 */
public interface Measurement {
  /** The measurement's key in JSON, and its route under /api/v1/. */
  String name();

  /** The registers whose size depends on the settings. */
  List<RegisterNeed> needs();

  /**
   * Loads the rules. This is called on every connection to the switch. It must not read a register,
   * because the first read starts the replay of a capture.
   */
  void attach(Switch target) throws SwitchException;

  /** Adds the increase of the registers since the last poll to the totals. */
  void poll(Switch target) throws SwitchException;

  /** False if the config gives the measurement nothing to do. It then works with any P4 program. */
  default boolean isEnabled() {
    return true;
  }

  /** How often {@link #tend} must be called, or empty if it is not needed. */
  default Optional<Duration> pace() {
    return Optional.empty();
  }

  /** Does the work that cannot wait for the next poll. */
  default void tend(Switch target) throws SwitchException {}

  /** The totals to preserve across a reload or a restart. */
  default List<Kept> kept() {
    return List.of();
  }

  /**
   * Takes over the state that exists only in the agent from the measurement that this one replaces.
   * This is called before {@link #attach}.
   */
  default void takeOver(Measurement replaced) {}

  /** Sets the sink for events, which carry results that are too detailed for metrics. */
  default void reportTo(Consumer<Event> sink) {}

  /** Receives every digest, including those of other measurements. */
  default void onDigest(Digest digest) {}

  /** The totals so far. Called only after a poll. */
  Report report();

  /** Additional reports, each with its own route. Called only after a poll. */
  default List<Report> furtherReports() {
    return List.of();
  }

  /** The names of the {@link #furtherReports}. */
  default List<String> furtherNames() {
    return List.of();
  }

  /** The fields that the measurement adds to the agent's status. Called only after a poll. */
  default Document status() {
    return Document.EMPTY;
  }

  /** Advice on the tables whose size does not suit the traffic. Called only after a poll. */
  default List<Sizing> sizing() {
    return List.of();
  }
}
