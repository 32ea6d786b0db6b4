package io.p4pulse.demo;

import com.google.common.collect.Sets;
import io.p4pulse.config.Config;
import io.p4pulse.export.TextReport;
import io.p4pulse.export.TextTable;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.reorder.ReorderingMeasurement;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Series;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.snapshot.View;
import io.p4pulse.traffic.Downloads;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.Truth;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Formats tables that compare the estimates with the true values from the traffic generator. */
final class Comparison {
  private final Config config;
  private final Map<String, Truth> truths = new HashMap<>();

  Comparison(Config config) {
    this.config = config;
  }

  void observe(GeneratedPacket packet) {
    for (GeneratedPacket.Answer answer : packet.answers()) {
      if (answer.askedByClient()) {
        truth(answer.series()).add(answer.nanos());
        if (answer.series().equals("rtt")) {
          truth("rtt/" + groupOf(addressOf(packet.source()))).add(answer.nanos());
        }
      }
    }
  }

  String delays(Snapshot snapshot) {
    TextTable table = new TextTable("", "", "samples", "pairs", "mean", "p50", "p95", "p99");
    for (Report report : snapshot.reports()) {
      // The generator knows the time to each ACK, but not the network RTT, so that series is
      // skipped.
      for (Series series : report.listing() instanceof View ? List.<Series>of() : report.series()) {
        Truth truth = truth(series.title());
        table.add(row(TextReport.estimates(series), series.title(), "estimate"));
        List<String> times = TextReport.times(truth.meanSeconds(), truth::quantileSeconds);
        table.add(row(times, "", "truth", "", TextTable.count((double) truth.count())));
      }
    }
    return table.format();
  }

  /**
   * Lists every prefix whose packets the generator reorders, or that the agent reports as
   * reordered.
   */
  String reordering(Snapshot snapshot, List<Downloads.Route> routes) {
    Map<String, Double> lateRates = new TreeMap<>();
    for (Downloads.Route route : routes) {
      if (route.lateRate() > 0) {
        lateRates.put(
            config.prefixes().prefixOf(addressOf(route.prefix())).text(), route.lateRate());
      }
    }
    Set<String> reported = new TreeSet<>();
    for (Document row :
        snapshot.report(ReorderingMeasurement.NAME).orElseThrow().document().list("prefixes")) {
      reported.add(String.valueOf(row.fields().get("prefix")));
    }
    TextTable table = new TextTable("prefix", "generator delays", "named");
    for (String prefix : Sets.union(lateRates.keySet(), reported)) {
      table.add(
          List.of(
              prefix,
              TextTable.percent(OptionalDouble.of(lateRates.getOrDefault(prefix, 0.0))),
              reported.contains(prefix) ? "yes" : "no"));
    }
    return table.format();
  }

  private String groupOf(BigInteger address) {
    Network host = Network.around(address, Network.BITS);
    String name = Group.OTHER;
    int longest = -1;
    for (Group group : config.groups()) {
      for (Network prefix : group.prefixes()) {
        if (prefix.length() > longest && prefix.overlaps(host)) {
          name = group.name();
          longest = prefix.length();
        }
      }
    }
    return name;
  }

  private Truth truth(String series) {
    return truths.computeIfAbsent(series, name -> new Truth());
  }

  private static BigInteger addressOf(GeneratedPacket.Endpoint endpoint) {
    BigInteger address = Network.address(endpoint.high(), endpoint.low());
    return endpoint.isIpv6() ? address : address.or(Network.ALL_IPV4.address());
  }

  private static List<String> row(List<String> figures, String... lead) {
    return Stream.concat(Stream.of(lead), figures.stream()).toList();
  }
}
