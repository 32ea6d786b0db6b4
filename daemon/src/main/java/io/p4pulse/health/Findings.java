package io.p4pulse.health;

import static java.util.Objects.requireNonNull;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;

/** The findings that are open, and the latest that have ended. */
final class Findings {
  private static final int MAX_ENDED = 4096;

  private record Open(FindingKind kind, Detector detector, long since) {}

  /** Ended findings that made room for later ones. */
  long dropped;

  /** See {@link SteadyClock#shift}. */
  long shift;

  Consumer<Event> sink = event -> {};

  private final List<FindingKind> kinds;
  private final DetectorContext context;
  private final Map<Prefix, Map<FindingKind, Open>> open = new LinkedHashMap<>();
  private final Map<String, Finding> endedById = new LinkedHashMap<>();

  Findings(Model model, DetectorContext context) {
    this.context = context;
    kinds = model.kinds();
  }

  Set<Prefix> prefixesWithOpenFindings() {
    return open.keySet();
  }

  /** Call it when the prefix's detectors have judged a second. */
  void update(Prefix prefix, long now) {
    for (int i = 0; i < kinds.size(); i++) {
      FindingKind kind = kinds.get(i);
      OptionalLong since = prefix.detectors[i].openSince();
      if (since.isPresent() && isSuppressed(kind, prefix, prefix.detectors[i], since.getAsLong())) {
        since = OptionalLong.empty();
      }
      Open known = prefix.hasOpenFinding ? requireNonNull(open.get(prefix)).get(kind) : null;
      if (since.isPresent() && known == null) {
        begin(prefix, new Open(kind, prefix.detectors[i], since.getAsLong()), now);
      } else if (since.isEmpty() && known != null) {
        end(prefix, known, now);
      }
    }
  }

  /** For when their prefixes are no longer followed. */
  void endAll(long now) {
    for (Prefix prefix : List.copyOf(open.keySet())) {
      List.copyOf(requireNonNull(open.get(prefix)).values())
          .forEach(each -> end(prefix, each, now));
    }
  }

  List<Finding> all() {
    List<Finding> all = new ArrayList<>(endedById.values());
    open.forEach(
        (prefix, own) -> own.values().forEach(each -> all.add(finding(prefix, each, true))));
    all.sort(Finding.ORDER);
    return all;
  }

  private boolean isSuppressed(FindingKind kind, Prefix prefix, Detector detector, long since) {
    return !context.isEnabled(kind)
        || context.ignores(prefix)
        || (!context.settings().ignore().isEmpty()
            && context.ignores(detector.evidence(since).host()));
  }

  private void begin(Prefix prefix, Open problem, long now) {
    open.computeIfAbsent(prefix, unused -> new LinkedHashMap<>()).put(problem.kind(), problem);
    prefix.hasOpenFinding = true;
    Finding finding = finding(prefix, problem, true);
    // A problem that returns soon is the same finding.
    endedById.remove(finding.id());
    announce(finding, now);
  }

  private void end(Prefix prefix, Open problem, long now) {
    Map<FindingKind, Open> own = requireNonNull(open.get(prefix));
    own.remove(problem.kind());
    if (own.isEmpty()) {
      open.remove(prefix);
      prefix.hasOpenFinding = false;
    }
    Finding finding = finding(prefix, problem, false);
    endedById.put(finding.id(), finding);
    if (endedById.size() > MAX_ENDED) {
      endedById.remove(endedById.keySet().iterator().next());
      dropped++;
    }
    announce(finding, now);
  }

  private void announce(Finding finding, long now) {
    sink.accept(
        new Event(
            "finding",
            Instant.ofEpochSecond(0, now - shift),
            () -> Document.EMPTY.with("finding", finding.describe())));
  }

  private Finding finding(Prefix prefix, Open problem, boolean isOpen) {
    Evidence evidence = problem.detector().evidence(problem.since());
    return new Finding(problem.kind(), prefix.network(), problem.since(), isOpen, evidence, shift);
  }
}
