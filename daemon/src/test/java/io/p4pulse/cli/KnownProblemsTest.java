package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import io.p4pulse.measure.Network;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Checks {@code analyze} on the captures with a known problem, in the folder next to the public
 * captures. The exact engine has no config, and the v1model program has only the local networks.
 */
class KnownProblemsTest {
  @TestFactory
  Stream<DynamicTest> realProblemsAreNamed() throws IOException {
    return Stream.concat(
        rowsOf("public", row -> true, KnownProblemsTest::checkProblem),
        rowsOf("kernel", row -> true, KnownProblemsTest::checkProblem));
  }

  @TestFactory
  Stream<DynamicTest> generatedCapturesGiveNoWrongConclusion() throws IOException {
    return rowsOf("generated", row -> true, KnownProblemsTest::checkField);
  }

  @TestFactory
  Stream<DynamicTest> theV1ModelProgramGetsItsRowsRight() throws IOException {
    return Stream.concat(
        rowsOf(
            "kernel",
            row -> row.get("switch").equals("yes"),
            KnownProblemsTest::checkProblem,
            "--engine=switch",
            "--local-networks=10.200.0.0/16"),
        rowsOf(
            "generated",
            row -> row.get("where").equals("all"),
            KnownProblemsTest::checkField,
            "--engine=switch",
            "--local-networks=10.0.0.0/8,2001:db8:1::/48"));
  }

  @TestFactory
  Stream<DynamicTest> theOrdinaryPublicCapturesGiveNoFinding() throws IOException {
    try (Stream<Path> files = Files.list(Tools.captures())) {
      return files.filter(file -> file.toString().contains(".pcap")).toList().stream()
          .map(
              file ->
                  DynamicTest.dynamicTest(
                      file.getFileName().toString(),
                      () -> assertThat(Cli.analyze(file).get("findings")).isEmpty()));
    }
  }

  private static void checkProblem(Map<String, String> row, JsonNode result) {
    if (row.get("level").equals("healthy")) {
      assertThat(result.get("findings")).isEmpty();
      return;
    }
    List<JsonNode> named = Lists.newArrayList(result.get("findings"));
    if (row.get("level").equals("either")) {
      result.get("observations").forEach(named::add);
    }
    String address = row.get("address");
    assertThat(named)
        .anyMatch(
            each ->
                List.of(row.get("kinds").split(",")).contains(each.get("kind").asText())
                    && (address.equals("-")
                        || Network.parse(each.path(each.has("host") ? "host" : "prefix").asText())
                            .overlaps(Network.parse(address))));
    if (!row.getOrDefault("p95_from", "-").equals("-")) {
      assertThat(result.requiredAt("/network_rtt/quantiles/0.95").asDouble())
          .isBetween(
              Double.parseDouble(row.get("p95_from")), Double.parseDouble(row.get("p95_to")));
    }
  }

  private static void checkField(Map<String, String> row, JsonNode result) {
    String right = row.get("right");
    JsonNode findings = result.get("findings");
    switch (row.get("field")) {
      case "findings" ->
          assertThat(
                  Streams.stream(findings)
                      .map(each -> each.get("kind").asText() + " " + each.get("prefix").asText())
                      .collect(Collectors.joining(",")))
              .isEqualTo(right.equals("none") ? "" : right);
      case "no_finding" -> assertThat(findings.findValuesAsText("kind")).doesNotContain(right);
      default ->
          assertThat(result.requiredAt("/" + row.get("field").replace('.', '/')).asDouble())
              .isCloseTo(Double.parseDouble(right), withinPercentage(1));
    }
  }

  private static Stream<DynamicTest> rowsOf(
      String name,
      Predicate<Map<String, String>> applies,
      BiConsumer<Map<String, String>, JsonNode> check,
      Object... flags)
      throws IOException {
    Path folder = Tools.captures().resolveSibling("troubles").resolve(name);
    assumeTrue(Files.isDirectory(folder), "there is no " + folder);
    List<String> lines = Files.readAllLines(folder.resolve("expected.tsv"));
    assertThat(lines).hasSizeGreaterThan(1);
    List<String> headings = List.of(lines.get(0).split("\t"));
    return lines.stream()
        .skip(1)
        .map(line -> Maps.toMap(headings, heading -> line.split("\t")[headings.indexOf(heading)]))
        .filter(applies)
        .map(
            row ->
                DynamicTest.dynamicTest(
                    row.get("file"),
                    () -> check.accept(row, Cli.analyze(folder.resolve(row.get("file")), flags))));
  }
}
