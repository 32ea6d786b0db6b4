package io.p4pulse.health;

import io.p4pulse.measure.Network;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The sums of all signs, by kind and host. For each kind, only the hosts with the latest signs are
 * kept.
 */
final class Observations {
  private static final int MAX_HOSTS_PER_KIND = 1024;

  /** The number of hosts that were dropped to make room for later ones. */
  long dropped;

  private final Map<FindingKind, Map<Host, Signs>> byKind = new LinkedHashMap<>();
  private final long horizon;

  /**
   * The horizon is in seconds. Signs that are further apart are not added up, and older signs are
   * not shown.
   */
  Observations(long horizon) {
    this.horizon = horizon;
  }

  void add(Sign sign) {
    Map<Host, Signs> hosts =
        byKind.computeIfAbsent(sign.kind, kind -> new LinkedHashMap<>(16, 0.75f, true));
    Signs signs = hosts.get(sign.host);
    if (signs == null || isPast(signs, sign.time)) {
      if (sign.count <= 0) {
        return;
      }
      signs = new Signs();
      hosts.put(sign.host, signs);
    }
    signs.add(sign);
    if (hosts.size() > MAX_HOSTS_PER_KIND) {
      hosts.remove(hosts.keySet().iterator().next());
      dropped++;
    }
  }

  /**
   * Returns the observations that none of the findings covers. The largest of each kind come first,
   * then the second largest, and so on, so that a short list shows every kind.
   */
  List<Observation> outside(List<FindingRecord> findings, Filters moment) {
    long now = moment.now();
    long shift = moment.shift();
    List<List<Observation>> lists = new ArrayList<>();
    byKind.forEach(
        (kind, hosts) -> {
          KindFindings covered = new KindFindings(kind, findings);
          lists.add(
              hosts.entrySet().stream()
                  .filter(each -> each.getValue().count > 0 && !isPast(each.getValue(), now))
                  .filter(each -> !covered.has(each.getKey(), each.getValue(), shift))
                  .map(
                      each ->
                          new Observation(
                              kind,
                              each.getKey(),
                              moment.directory().ownerOf(each.getKey().network()),
                              each.getValue().copy(),
                              shift))
                  .sorted(Comparator.comparingLong(each -> -each.signs().count))
                  .toList());
        });
    List<Observation> all = new ArrayList<>();
    for (int rank = 0; rank < MAX_HOSTS_PER_KIND; rank++) {
      for (List<Observation> list : lists) {
        if (rank < list.size()) {
          all.add(list.get(rank));
        }
      }
    }
    return all;
  }

  private boolean isPast(Signs signs, long now) {
    return (now - signs.last) / SteadyClock.SECOND > horizon;
  }

  /** The findings that can cover the observations of one kind, by their prefixes. */
  private static final class KindFindings {
    private final Map<Network, List<FindingRecord>> byPrefix;
    private final Set<Integer> lengths;

    KindFindings(FindingKind kind, List<FindingRecord> findings) {
      byPrefix =
          findings.stream()
              .filter(
                  each ->
                      each.kind().equals(kind.key())
                          || (isDelay(kind.key()) && isDelay(each.kind())))
              .collect(Collectors.groupingBy(FindingRecord::prefix));
      lengths = byPrefix.keySet().stream().map(Network::length).collect(Collectors.toSet());
    }

    private static boolean isDelay(String kind) {
      return kind.equals(DelayRiseDetector.KIND.key()) || kind.equals(QueueingRule.KIND.key());
    }

    boolean has(Host host, Signs signs, long shift) {
      return lengths.stream()
          .map(length -> Network.around(host.network().address(), length))
          .flatMap(prefix -> byPrefix.getOrDefault(prefix, List.of()).stream())
          .anyMatch(
              finding ->
                  finding.subject().overlaps(host.network())
                      && finding.since() + shift <= signs.last
                      && (finding.isOpen() || finding.lastSign() + shift >= signs.first));
    }
  }
}
