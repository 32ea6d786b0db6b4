package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.TunnelForm;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Traffic that gives no sample is counted by its reason, and named. */
class BlindSpotsTest {
  private static final List<Wire> PLAIN = new Chat().open().exchange(0, 200).frames;

  @TempDir Path folder;

  static Stream<Arguments> blindSpots() {
    Wire junk = PLAIN.get(0).withU8(14, 0x41);
    return Stream.of(
        Arguments.of(
            "only one direction", PLAIN.stream().filter(frame -> frame.u16(36) == 5001).toList()),
        Arguments.of("UDP port such as 4444; list it", each(BlindSpotsTest::onAnotherPort)),
        Arguments.of(
            "more than two tunnels",
            each(
                frame ->
                    TunnelForm.GRE.apply(TunnelForm.VXLAN.apply(TunnelForm.GTP_U.apply(frame))))),
        Arguments.of(
            "encrypted", each(frame -> TunnelForm.ip(false, 50, "0000000100000001", frame))),
        Arguments.of("L2TP", each(frame -> TunnelForm.udp(false, 1701, "000200010001", frame))),
        Arguments.of(
            "raise copies.window", Chat.merged(PLAIN, each(frame -> Chat.later(frame, 1_500_000)))),
        Arguments.of("snap length", each(frame -> TunnelForm.VXLAN.apply(frame).snapped(68))),
        Arguments.of("malformed", Chat.merged(PLAIN, Collections.nCopies(100, junk))));
  }

  @ParameterizedTest(name = "[{0}]")
  @MethodSource("blindSpots")
  void analyzeWarnsWithAndWithoutAConfig(String advice, List<Wire> frames) throws IOException {
    assertThat(Cli.analyze(capture(frames)).get("warnings").toString()).contains(advice);
    assertThat(analyze(frames, "").get("warnings").toString()).contains(advice);
  }

  @ParameterizedTest
  @CsvSource({"exact", "switch"})
  void theStatusAndAMetricNameTheCause(String engine) throws Exception {
    try (Daemon daemon =
        new Daemon(
            "run",
            "--engine=" + engine,
            "--capture",
            capture(each(BlindSpotsTest::onAnotherPort)),
            "--listen",
            "127.0.0.1:0")) {
      JsonNode spots =
          daemon
              .await("status", status -> !status.path("blind_spots").isEmpty())
              .get("blind_spots");
      assertThat(spots.at("/0/cause").asText()).isEqualTo("tunnel");
      assertThat(spots.at("/0/advice").asText()).contains("4444", "tunnels.ports");
      assertThat(daemon.get("/metrics").body())
          .contains(
              "p4pulse_blind_spot{cause=\"tunnel\"} 1.0",
              "p4pulse_blind_spot{cause=\"copies\"} 0.0");
    }
  }

  @Test
  void normalTrafficGetsNoWarning() throws IOException {
    assertThat(Cli.analyze(capture(PLAIN)).get("warnings")).isEmpty();
    assertThat(
            analyze(Workload.generate(5, 3000).frames(), "local_networks: [10.0.0.0/8, 'fd00::/8']")
                .get("warnings"))
        .isEmpty();
  }

  @Test
  void theConfigChoosesPortsAndEncapsulations() throws IOException {
    assertThat(
            analyze(each(BlindSpotsTest::onAnotherPort), "tunnels: {ports: {vxlan: [4444]}}")
                .at("/rtt/samples")
                .asInt())
        .isEqualTo(202);
    for (String config : List.of("tunnels: {enabled: false}", "tunnels: {open: [vxlan]}")) {
      JsonNode closed = analyze(each(TunnelForm.GRE::apply), config);
      assertThat(closed.at("/rtt/samples").asInt()).isZero();
      assertThat(closed.at("/tunnels/unopened_by_reason/turned_off").asInt())
          .isEqualTo(PLAIN.size());
      assertThat(closed.get("warnings").toString()).contains("tunnels.open");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "tunnels: {ports: {vxlan: [6081]}} | port 6081 is listed for both",
        "tunnels: {ports: {tzsp: [53]}} | reserved for DNS",
        "tunnels: {ports: {gtp_u: [70000]}} | 65535",
        "tunnels: {open: [l2tp]} | tunnels.open",
        "tunnels: {separate_by: [colour]} | tunnels.separate_by"
      })
  void refusesAMistakeInTheConfig(String config, String complaint) throws IOException {
    Cli run =
        Cli.run(
            "analyze",
            capture(PLAIN),
            "--config",
            Files.writeString(folder.resolve("c.yaml"), config));
    assertThat(run.exitCode()).isNotZero();
    assertThat(run.err()).contains(complaint);
  }

  @Test
  void everyTruncationOfATunnelHeaderIsCounted() throws IOException {
    List<Wire> cuts = new ArrayList<>();
    for (TunnelForm form :
        List.of(
            TunnelForm.GRE_WITH_ALL_FIELDS,
            TunnelForm.GENEVE_WITH_OPTIONS,
            TunnelForm.GTP_U_WITH_EXTENSIONS)) {
      Wire whole = form.apply(PLAIN.get(0));
      // From past the outer IPv6 and UDP headers to the last byte before the inner packet.
      IntStream.range(63, whole.length() - 40).forEach(length -> cuts.add(whole.snapped(length)));
    }
    for (JsonNode result : List.of(Cli.analyze(capture(cuts)), analyze(cuts, ""))) {
      assertThat(result.at("/tunnels/unopened_by_reason/cut_off").asInt()).isEqualTo(cuts.size());
    }
  }

  private static Wire onAnotherPort(Wire frame) {
    return TunnelForm.udp(false, 4444, "0800000000000500", frame);
  }

  private static List<Wire> each(UnaryOperator<Wire> change) {
    return PLAIN.stream().map(change).toList();
  }

  private JsonNode analyze(List<Wire> frames, String config) throws IOException {
    return Cli.run(
            "analyze",
            capture(frames),
            "--json",
            "--engine=switch",
            "--config",
            Files.writeString(folder.resolve("c.yaml"), config))
        .json();
  }

  private Path capture(List<Wire> frames) throws IOException {
    return Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(frames));
  }
}
