package io.p4pulse.lab;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import com.google.common.math.Quantiles;
import io.p4pulse.health.Tap;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Stages each kind of problem in the kernel's TCP, and checks the results of {@code analyze}
 * against what was staged and against the kernel's own RTT. It writes a table of all results, and
 * the captures, to {@code target/lab}.
 */
@Tag("lab")
class KernelLabTest {
  private static final double MAX_RTT_ERROR = 0.15;
  private static final double TARGET = 0.95;

  /** One scenario as one tap saw it. */
  private record Result(KernelLab.Run run, Scenario.Tap tap, JsonNode analysis) {
    Scenario scenario() {
      return run.scenario();
    }

    boolean isNamed() {
      return findings().stream().anyMatch(this::isRight);
    }

    boolean isRight(JsonNode finding) {
      return scenario().accepts(finding.get("kind").asText())
          && finding.path("host").asText().equals(scenario().culprit(tap))
          && finding.get("blame").asText().equals(scenario().blame());
    }

    List<JsonNode> findings() {
      return Lists.newArrayList(analysis.get("findings"));
    }

    /** The error is NaN if p4pulse has no RTT for that time. */
    double rttError() {
      Instant settled =
          Instant.parse(analysis.at("/history/0/time").asText()).plus(KernelLab.SETTLED);
      List<Double> seconds =
          Streams.stream(analysis.get("history"))
              .filter(point -> point.has("rtt_seconds"))
              .filter(point -> !Instant.parse(point.get("time").asText()).isBefore(settled))
              .map(point -> point.get("rtt_seconds").asDouble())
              .toList();
      return seconds.isEmpty()
          ? Double.NaN
          : lowerQuartile(seconds) / lowerQuartile(run.kernelRtts()) - 1;
    }

    // The kernel's smoothed RTT includes delayed ACKs, which the network RTT leaves out by design.
    private static double lowerQuartile(List<Double> values) {
      return Quantiles.quartiles().index(1).compute(values);
    }

    @Override
    public String toString() {
      return "%s, tap at %s: %s%s"
          .formatted(
              scenario(),
              tap.name().toLowerCase(Locale.ROOT),
              findings().stream()
                  .map(
                      each ->
                          each.get("kind").asText()
                              + (isRight(each) ? "" : " at " + each.path("host").asText()))
                  .toList(),
              scenario().fault().keepsDataFlowing()
                  ? String.format(Locale.ROOT, ", RTT %+.1f%%", 100 * rttError())
                  : "");
    }
  }

  private static final List<Result> RESULTS = new ArrayList<>();

  @BeforeAll
  static void runAllScenarios() throws Exception {
    assertThat(System.getProperty("p4pulse.isolated"))
        .as("a namespace of its own")
        .isEqualTo("true");
    List.of("socat", "ip", "ss").forEach(Tools::require);
    Files.createDirectories(Scenario.FOLDER);
    for (String congestionControl : KernelLab.congestionControls()) {
      for (KernelLab.Run run : KernelLab.run(KernelLab.scenarios(congestionControl))) {
        for (Scenario.Tap tap : Scenario.Tap.values()) {
          Path capture = Files.write(run.scenario().captureFile(tap), run.captures().get(tap));
          RESULTS.add(new Result(run, tap, Cli.analyze(capture)));
        }
      }
    }
    Files.write(
        Scenario.FOLDER.resolve("results.txt"), RESULTS.stream().map(Result::toString).toList());
  }

  @Test
  void problemsAreNamedWithTheRightKindAndSide() {
    assertNearlyAll(each -> each.scenario().fault() != Scenario.Fault.NONE, Result::isNamed);
  }

  @Test
  void theRttIsThatOfTheKernel() {
    assertNearlyAll(
        each -> each.scenario().fault().keepsDataFlowing(),
        each -> Math.abs(each.rttError()) <= MAX_RTT_ERROR);
  }

  @Test
  void healthyRunsHaveNoFinding() {
    assertThat(RESULTS)
        .filteredOn(each -> each.scenario().fault() == Scenario.Fault.NONE)
        .isNotEmpty()
        .allSatisfy(each -> assertThat(each.findings()).isEmpty());
  }

  @Test
  void theNetworkIsNotBlamedForTheProblemsOfHosts() {
    assertNearlyAll(
        each -> !each.scenario().blame().equals("network"),
        each -> each.analysis().at("/verdict/answer").asText().equals(each.scenario().blame()));
  }

  @Test
  void theV1ModelProgramNamesNearlyAllProblemsWhenAllHappenAtOnce() throws Exception {
    SwitchScore score = new SwitchScore();
    for (LabMirror mirror : LabMirror.all()) {
      score.add(
          mirror, new Tap(Tap.Kind.SWITCH, mirror.config()).play(mirror.frames()).get("findings"));
    }

    assertThat(score.shareNamed()).as(score.toString()).isGreaterThan(0.9);
    assertThat(score.inHealthyRuns()).isEmpty();
  }

  private static void assertNearlyAll(Predicate<Result> cases, Predicate<Result> isRight) {
    List<Result> all = RESULTS.stream().filter(cases).toList();
    assertThat(all).isNotEmpty();
    assertThat(all.stream().filter(isRight.negate()).toList())
        .hasSizeLessThanOrEqualTo((int) ((1 - TARGET) * all.size()));
  }
}
