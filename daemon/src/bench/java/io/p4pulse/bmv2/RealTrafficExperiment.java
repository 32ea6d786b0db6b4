package io.p4pulse.bmv2;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import io.p4pulse.bench.Figures;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.exact.ExactResults;
import io.p4pulse.exact.ExactSettings;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.quic.QuicSettings;
import io.p4pulse.measure.reorder.ReorderingMeasurement;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.PacedSwitch;
import io.p4pulse.testing.Wire;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The switches against the exact engine, on real packets overlaid to a million a second. */
public final class RealTrafficExperiment {
  private static final long NANOS = 10_000_000_000L;
  private static final long PACKETS = 10_000_000;
  private static final List<String> CAPTURES =
      List.of(
          "pcpp-example.pcap",
          "pcpp-example2.pcap",
          "spindump-trace_tcp_medium_snap80.pcap",
          "spindump-trace_tcp_short_sack.pcap");
  private static final String[] MEASUREMENTS = {"rtt", "delay", "reordering"};
  private static final List<String> LOCAL = List.of("10.0.0.0/8", "172.0.0.0/8", "192.0.0.0/8");

  private RealTrafficExperiment() {}

  /** Takes the folder of the public captures. */
  public static void main(String[] arguments) throws Exception {
    System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "warn");
    Figures table =
        new Figures(
            "accuracy.md",
            "real",
            "",
            "no room",
            "RTT: pairs",
            "mean",
            "p50",
            "p99",
            "fridge: pairs",
            "p99",
            "reordering: recall",
            "precision",
            "share");
    List<Wire> kernel = new ArrayList<>();
    // The servers move out of the client's network.
    for (Wire frame : KernelTraffic.record(Files.createTempDirectory("kernel"))) {
      kernel.add(frame.u16(12) == 0x0800 ? frame.withU8(frame.u8(28) == 1 ? 30 : 26, 198) : frame);
    }
    compare(table, "kernel", List.of(kernel));
    List<List<Wire>> captures = new ArrayList<>();
    for (String name : CAPTURES) {
      captures.add(read(Path.of(arguments[0], name)));
    }
    compare(table, "public", captures);
    table.write();
  }

  private static void compare(Figures table, String title, List<List<Wire>> captures)
      throws Exception {
    String local = "local_networks: " + LOCAL + "\nprefixes: {max_tracked: 65536}\n";
    Map<String, PacedSwitch> switches = new LinkedHashMap<>();
    switches.put("v1model", new PacedSwitch(local, MEASUREMENTS));
    switches.put(
        "a sixteenth of its RTT table",
        new PacedSwitch(local + "rtt: {slots_per_stage: 4096}", "rtt"));
    switches.put(
        "the paper's way in that",
        new PacedSwitch(
            local + "rtt: {slots_per_stage: 4096, reclaim: false, under_loss: skip}", "rtt"));
    switches.put("Tofino", new PacedSwitch(local + "tofino: {profile: combined}", MEASUREMENTS));
    ExactEngine engine =
        new ExactEngine(
            TunnelSettings.DEFAULT.parser(),
            new ExactSettings(
                LOCAL.stream().map(Network::parse).toList(),
                CopySettings.DEFAULT,
                ReorderingSettings.DEFAULT,
                QuicSettings.DEFAULT,
                PrefixSettings.DEFAULT.overAll().within(1 << 28),
                Duration.ofSeconds(1),
                1 << 30));
    Frame frame = new Frame();
    long packets = 0;
    for (Overlay overlay = new Overlay(captures, NANOS, PACKETS); overlay.hasNext(); packets++) {
      Wire wire = overlay.next();
      frame.set(
          LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
      engine.accept(frame);
      for (PacedSwitch each : switches.values()) {
        each.accept(wire);
      }
    }
    ExactResults results = engine.finish();
    Map<String, JsonNode> truth = new HashMap<>();
    results.reports().stream()
        .filter(report -> List.of(MEASUREMENTS).contains(report.name()))
        .forEach(report -> truth.put(report.name(), Cli.parse(Json.format(report.document()))));
    System.out.printf(
        "%s: %,d packets from %s; %s%n",
        title, packets, Lists.transform(captures, List::size), results.warnings());
    for (var each : switches.entrySet()) {
      boolean hasAll = each.getKey().equals("v1model") || each.getKey().equals("Tofino");
      table.add(
          "%s, %s | %s | %s",
          title,
          each.getKey(),
          rtt(each.getValue().json("rtt"), truth.get("rtt")),
          hasAll
              ? errors(
                      each.getValue().json("delay").get("tcp_data"),
                      truth.get("delay").get("tcp_data"),
                      "/estimated_pairs",
                      "/quantiles/0.99")
                  + " | "
                  + reordering(each.getValue(), results)
              : "| | | |");
    }
  }

  private static String rtt(JsonNode found, JsonNode truth) {
    double full = found.at("/segments/table_full").asDouble();
    return Figures.format(
        "%.0f%% | %s",
        100 * full / (full + found.at("/segments/recorded").asDouble()),
        errors(
            found,
            truth,
            "/estimated_pairs",
            "/mean_seconds",
            "/quantiles/0.5",
            "/quantiles/0.99"));
  }

  private static String errors(JsonNode found, JsonNode truth, String... fields) {
    return Stream.of(fields)
        .map(
            field ->
                found == null || found.at(field).isMissingNode()
                    ? ""
                    : Figures.format(
                        "%+.1f%%",
                        100 * (found.at(field).asDouble() / truth.at(field).asDouble() - 1)))
        .collect(Collectors.joining(" | "));
  }

  private static String reordering(PacedSwitch found, ExactResults results) throws Exception {
    Map<String, Double> shares = new HashMap<>();
    results
        .reorderingReport()
        .document()
        .list("prefixes")
        .forEach(
            row ->
                shares.put(
                    String.valueOf(row.fields().get("prefix")), row.number("share").orElseThrow()));
    double[] ratios =
        Streams.stream(found.json("reordering").get("prefixes"))
            .filter(row -> shares.containsKey(row.get("prefix").asText()))
            .mapToDouble(
                row -> row.get("share").asDouble() / shares.get(row.get("prefix").asText()))
            .toArray();
    Document verdict =
        results.reordering().judge((ReorderingMeasurement) found.measurement("reordering"));
    System.out.println(verdict.fields());
    return ratios.length == 0
        ? "| |"
        : Figures.format(
            "%.0f%% | %.0f%% | %+.0f%%",
            100 * verdict.number("recall").orElseThrow(),
            100 * verdict.number("precision").orElseThrow(),
            100 * (Figures.median(ratios) - 1));
  }

  private static List<Wire> read(Path capture) throws Exception {
    List<Wire> frames = new ArrayList<>();
    long latest = 0;
    long now = 0;
    try (CaptureReader reader = CaptureReader.open(capture.toString())) {
      for (Frame frame = new Frame(); reader.next(frame); ) {
        // A jump of the capture's clock becomes a pause.
        long pause = frames.isEmpty() ? 0 : Math.max(0, Math.min(NANOS, frame.time() - latest));
        latest = frame.time();
        now += pause;
        frames.add(new Wire(now, frame.copyOfBytes(), (int) frame.wireLength()).snapped(128));
      }
    }
    return frames;
  }
}
