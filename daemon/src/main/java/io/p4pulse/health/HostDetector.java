package io.p4pulse.health;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Detects a problem from its signs, at single hosts of a prefix and in the prefix as a whole. So
 * one broken host is found among many healthy ones, and so are a few failures on each of many
 * hosts. It keeps state only for hosts that have shown a sign.
 */
final class HostDetector implements Detector {
  private static final int MAX_HOSTS = 16;

  // The finding is about some hosts, and not about the prefix, if they have this share of its
  // signs.
  private static final double SHARE_OF_HOSTS = 0.8;

  /** The ongoing episodes, and the sums of those that have ended within the latest finding. */
  private static final class State {
    final Map<Host, Episode> ofHosts = new LinkedHashMap<>();
    @Nullable Episode ofPrefix;
    Signs endedOfHosts = new Signs();
    Signs endedOfPrefix = new Signs();
    OptionalLong openSince = OptionalLong.empty();
    long since;
  }

  private final HostRule rule;

  // Most prefixes never show a sign.
  private @Nullable State state;

  HostDetector(HostRule rule) {
    this.rule = rule;
  }

  @Override
  public void onSign(Sign sign) {
    State known = state == null ? new State() : state;
    state = known;
    if (known.openSince.isEmpty()) {
      // A prefix without traffic is not judged, so its episodes may be long over.
      removeEnded(known, sign.time);
    }
    if (known.ofPrefix == null) {
      known.ofPrefix = new Episode(rule);
    }
    known.ofPrefix.add(sign);
    if (known.ofHosts.containsKey(sign.host) || makeRoom(known.ofHosts)) {
      known.ofHosts.computeIfAbsent(sign.host, host -> new Episode(rule)).add(sign);
    }
  }

  @Override
  public void onSuccesses(Host host, long count) {
    if (state == null) {
      return;
    }
    Episode ofHost = state.ofHosts.get(host);
    if (ofHost != null) {
      ofHost.addSuccesses(count);
    }
    if (state.ofPrefix != null) {
      state.ofPrefix.addSuccesses(count);
    }
  }

  @Override
  public void judge(Summary second, long now) {
    State known = state;
    if (known == null) {
      return;
    }
    episodes(known).forEach(Episode::judge);
    OptionalLong start = findings(known).mapToLong(each -> each.signs.first).min();
    if (start.isPresent() && known.openSince.isEmpty()) {
      open(known, start.getAsLong());
    } else {
      removeEnded(known, now);
      known.openSince =
          findings(known).findAny().isEmpty() ? OptionalLong.empty() : known.openSince;
    }
    if (start.isEmpty()
        && episodes(known).findAny().isEmpty()
        && now - MAX_SILENCE > lastEndedSign(known)) {
      state = null;
    }
  }

  @Override
  public OptionalLong openSince() {
    return state == null ? OptionalLong.empty() : state.openSince;
  }

  @Override
  public Evidence evidence(long since) {
    Signs ofHosts = new Signs();
    Signs ofPrefix = new Signs();
    if (state != null) {
      ofHosts.addAll(state.endedOfHosts);
      ofPrefix.addAll(state.endedOfPrefix);
      findings(state).forEach(each -> sumFor(each, ofHosts, ofPrefix).addAll(each.signs));
    }
    return new SignEvidence(
        rule,
        (double) ofHosts.count >= SHARE_OF_HOSTS * (double) ofPrefix.count ? ofHosts : ofPrefix);
  }

  private Signs sumFor(Episode episode, Signs ofHosts, Signs ofPrefix) {
    return episode == requireNonNull(state).ofPrefix ? ofPrefix : ofHosts;
  }

  private static void open(State known, long start) {
    if (start - RESUMES_WITHIN > lastEndedSign(known)) {
      known.since = start;
      known.endedOfHosts = new Signs();
      known.endedOfPrefix = new Signs();
    }
    known.openSince = OptionalLong.of(known.since);
  }

  private static void removeEnded(State known, long now) {
    known.ofHosts.values().removeIf(each -> hasEnded(each, now, known.endedOfHosts));
    if (known.ofPrefix != null && hasEnded(known.ofPrefix, now, known.endedOfPrefix)) {
      known.ofPrefix = null;
    }
  }

  private static boolean hasEnded(Episode episode, long now, Signs ended) {
    boolean isOver = episode.isOver(now);
    if (isOver && episode.isFinding) {
      ended.addAll(episode.signs);
    }
    return isOver;
  }

  // Evicts the host with the least evidence, unless all hosts have a finding.
  private static boolean makeRoom(Map<Host, Episode> hosts) {
    if (hosts.size() == MAX_HOSTS) {
      hosts.entrySet().stream()
          .filter(each -> !each.getValue().isFinding)
          .min(Comparator.comparingDouble(each -> each.getValue().score()))
          .ifPresent(each -> hosts.remove(each.getKey()));
    }
    return hosts.size() < MAX_HOSTS;
  }

  private static long lastEndedSign(State known) {
    return Math.max(known.endedOfHosts.last, known.endedOfPrefix.last);
  }

  private static Stream<Episode> episodes(State known) {
    return Stream.concat(known.ofHosts.values().stream(), Stream.ofNullable(known.ofPrefix));
  }

  private static Stream<Episode> findings(State known) {
    return episodes(known).filter(each -> each.isFinding);
  }
}
