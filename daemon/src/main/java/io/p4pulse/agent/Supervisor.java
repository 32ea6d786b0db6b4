package io.p4pulse.agent;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Sizing;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Digest;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one measurement, and catches its exceptions so that they do not affect the others. */
final class Supervisor {
  private static final Logger LOG = LoggerFactory.getLogger(Supervisor.class);
  private static final int MAX_DOUBLINGS = 6;

  /** A call that may talk to the switch. */
  interface Work {
    void on(Measurement measurement) throws SwitchException;
  }

  /** The reports and the status of a measurement after a poll. */
  record View(Report report, List<Report> further, Document status, List<Sizing> sizing) {}

  private final Measurement measurement;
  private final String name;
  private final Incidents incidents;
  private Map<String, long[]> totals = Map.of();
  private Kept.Origin origin = Kept.Origin.STOP;
  private @Nullable CounterOffsets offsets;
  private @Nullable View view;
  private @Nullable String mismatch;
  private @Nullable String failure;
  private boolean wasAttached;
  private boolean wasPolled;
  private long failures;
  private int failuresInARow;
  private int pollsUntilRetry;

  Supervisor(Measurement measurement, Incidents incidents) {
    this.measurement = measurement;
    this.incidents = incidents;
    name = measurement.name();
  }

  Measurement measurement() {
    return measurement;
  }

  String name() {
    return name;
  }

  /** Continues from the totals and the state of the measurement that this one replaces. */
  void takeOverFrom(Supervisor old) {
    restore(old.save(), old.wasPolled ? Kept.Origin.RELOAD : old.origin);
    failures = old.failures;
    View last = old.view();
    if (last != null) {
      offsets = new CounterOffsets(last.report());
      view = new View(last.report(), last.further(), Document.EMPTY, List.of());
    }
    if (old.failure == null) {
      call(each -> each.takeOver(old.measurement));
    }
  }

  void attach(Switch target) throws SwitchException {
    mismatch = null;
    failure = null;
    run(each -> each.attach(target));
    wasAttached |= isRunning();
  }

  /**
   * Polls the measurement. A measurement that has failed is attached again after a number of polls,
   * which doubles with each consecutive failure.
   */
  void poll(Switch target) throws SwitchException {
    if (failure == null) {
      failuresInARow = 0;
    } else if (--pollsUntilRetry <= 0) {
      attach(target);
    }
    run(each -> each.poll(target));
    wasPolled |= isRunning();
  }

  /** Runs the work, unless the measurement is off. */
  void run(Work work) throws SwitchException {
    try {
      if (isRunning()) {
        work.on(measurement);
      }
    } catch (ProgramMismatchException e) {
      mismatch = Objects.toString(e.getMessage());
    } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
      fail(e);
    }
  }

  void onDigest(Digest digest) {
    if (wasAttached && isRunning()) {
      call(each -> each.onDigest(digest));
    }
  }

  /**
   * Makes a call that does not need the switch. Returns {@code fallback} if the measurement throws.
   */
  <T> T query(Function<Measurement, T> function, T fallback) {
    try {
      return function.apply(measurement);
    } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
      fail(e);
      return fallback;
    }
  }

  void call(Consumer<Measurement> action) {
    query(
        each -> {
          action.accept(each);
          return true;
        },
        false);
  }

  Map<String, long[]> save() {
    totals =
        query(
            each -> each.kept().stream().collect(Collectors.toMap(Kept::key, Kept::save)), totals);
    return totals;
  }

  void restore(Map<String, long[]> saved, Kept.Origin from) {
    origin = from;
    call(
        each -> {
          for (Kept part : each.kept()) {
            long[] words = saved.get(part.key());
            if (words != null && words.length == part.save().length) {
              part.restore(words, from);
            }
          }
        });
  }

  /**
   * Returns the current view, or the last view if the measurement has failed. Returns null before
   * the first poll.
   */
  @Nullable View view() {
    if (wasPolled && failure == null) {
      call(
          each ->
              view =
                  new View(
                      offsets == null ? each.report() : offsets.addOffsets(each.report()),
                      each.furtherReports(),
                      each.status(),
                      each.sizing()));
    }
    return view;
  }

  boolean isAvailable() {
    return wasPolled && isRunning();
  }

  /** Returns why the measurement does not fit the switch's program, or null if it fits. */
  @Nullable String mismatch() {
    return mismatch;
  }

  /** Returns why the measurement is off, or null if it is running. */
  @Nullable String reason() {
    return failure != null ? failure : mismatch;
  }

  long failures() {
    return failures;
  }

  private boolean isRunning() {
    return reason() == null;
  }

  private void fail(Throwable cause) {
    if (failure != null) {
      return;
    }
    failure =
        "an internal error in p4pulse (" + cause + "); it is retried, and the log has the details";
    failures++;
    if (failuresInARow == 0) {
      incidents.add("measurement " + name + " is off: " + failure);
      LOG.warn("unexpected exception in measurement {}", name, cause);
    }
    pollsUntilRetry = 1 << Math.min(MAX_DOUBLINGS, failuresInARow++);
  }
}
