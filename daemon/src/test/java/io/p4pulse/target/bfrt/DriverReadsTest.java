package io.p4pulse.target.bfrt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.net.HostAndPort;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.target.Access;
import io.p4pulse.target.Cells;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Pipes;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Cases in which the driver reads back something other than a client would expect. */
class DriverReadsTest {
  private static final Duration SHORT = Duration.ofMillis(300);
  private static final Duration LONG = Duration.ofMinutes(1);

  private TestServer server;
  private Profile profile = Profile.DEFAULT;
  private Duration syncTimeout = LONG;

  @BeforeEach
  void start() throws IOException {
    server = new TestServer();
  }

  @AfterEach
  void stop() throws InterruptedException {
    server.close();
  }

  @Test
  void aRowIsReadFromItsOwnPipeWhenTheProgramRunsInSomeOnly() throws Exception {
    server.running("mine", TestServer.schemaOf(Profile.FLOWS), 1, 3);
    profile = Profile.FLOWS;

    try (Switch target = connect()) {
      assertThatThrownBy(() -> target.setRules("rodic.members", List.of(firstHop(257))))
          .hasMessageContaining("port 257 lies in pipe 2, but the program runs in pipes [1, 3]");
      assertThat(server.updates).isZero();

      target.setRules("rodic.members", List.of(firstHop(385)));
      for (int packet = 0; packet < 5; packet++) {
        server.process(new Wire(0, Pipes.datagram(packet)), 385);
      }
      assertThat(target.readRegister("rodic.chunks").get(0)).isEqualTo(5);
    }
  }

  @Test
  void aLinkInAPipeThatTheChipLacksIsRefusedBeforeAnyWrite() throws Exception {
    profile = Profile.LINKS;
    server.withPipes(2).running("mine", TestServer.schemaOf(profile));
    String yaml =
        "tofino: {profile: links}\n"
            + "finecomb: {links: [{name: a, ingress_port: 385, role: sender, sync: {port: 2}}]}";
    Config config = ConfigFile.parse("test", yaml.getBytes(UTF_8)).config();

    try (Switch target = connect()) {
      assertThatThrownBy(
              () -> new LinkMeasurement(config.finecomb(), null, WindowClock.real()).attach(target))
          .hasMessageContaining("port 385 lies in pipe 3, but the program runs in pipes [0, 1]");
    }
    assertThat(server.updates).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"DEFAULT", "REORDERING", "LINKS", "FLOWS"})
  void theFirstReleasesProgramsStillMeasureWithAWarning(Profile released) throws Exception {
    profile = released;
    server.running("p4pulse_" + profile.key(), TestServer.releasedSchemaOf(profile));
    String yaml =
        switch (profile) {
          case LINKS ->
              "finecomb: {links: [{name: a, ingress_port: 1, role: sender, sync: {port: 2}},"
                  + " {name: b, ingress_port: 2, role: receiver, peer: 'peer:1'}]}";
          case FLOWS -> "rodic: {flows: [{name: a, ingress_port: 1, position: 1}]}";
          default -> "";
        };
    yaml += "\ntofino: {profile: " + profile.key() + "}";
    Config config = ConfigFile.parse("test", yaml.getBytes(UTF_8)).config();
    List<Measurement> measurements = new ArrayList<>(Twin.measurements(yaml));
    measurements.add(
        new LinkMeasurement(
            config.finecomb(), (peer, request) -> new CompletableFuture<>(), WindowClock.real()));
    measurements.add(new FlowMeasurement(config.rodic(), null, WindowClock.real()));

    try (Switch target = connect()) {
      for (int round = 1; round <= 2; round++) {
        int clears = server.clears();
        for (Measurement measurement : measurements) {
          measurement.attach(target);
          measurement.poll(target);
        }
        long before = sum(target.readRegister("intake.tally"));
        server.process(new Wire(0, Pipes.datagram(round)), 1);

        assertThat(server.clears() > clears).isEqualTo(round == 1);
        assertThat(sum(target.readRegister("intake.tally"))).isEqualTo(before + 1);
      }
      assertThat(target.warnings()).singleElement().asString().contains("at each connection");
    }
  }

  @Test
  void theDriverCompletesTheSyncOfALargeRead() throws Exception {
    server.running("mine", TestServer.schemaOf(profile));
    try (Switch target = connect()) {
      for (Measurement measurement : Twin.measurements("tofino: {}")) {
        measurement.attach(target);
      }
      int before = server.completedSyncs;

      assertSeesRoundTrip(target, 1);

      assertThat(server.completedSyncs).isGreaterThan(before);
      assertThat(target.warnings()).isEmpty();
    }
  }

  @Test
  void aSyncThatEndsAfterItsTimeoutGivesNoStaleValuesThenOrLater() throws Exception {
    server.running("mine", TestServer.schemaOf(profile));
    syncTimeout = SHORT;
    try (Switch target = connect()) {
      for (Measurement measurement : Twin.measurements("tofino: {}")) {
        measurement.attach(target);
      }
      server.syncTimeout = SHORT.plusMillis(10);
      assertSeesRoundTrip(target, 1);
      server.syncTimeout = null;
      assertThat(target.warnings()).singleElement().asString().contains("weights timed out");
    }
    try (Switch target = connect()) {
      // The driver refuses a sync while that of the first connection is under way.
      assertSeesRoundTrip(target, 2);
      server.finishSyncs();
      assertSeesRoundTrip(target, 3);

      server.syncTimeout = SHORT.plusMillis(10);
      assertSeesRoundTrip(target, 4);
      server.finishSyncs();
      assertSeesRoundTrip(target, 5);
    }
  }

  private void assertSeesRoundTrip(Switch target, int number) throws SwitchException {
    Script.roundTrip(0, Script.endpoint("198.18.0.1", number), 0, 1000)
        .forEach(wire -> server.process(wire, 257));

    assertThat(sum(target.readRegister("rtt.histogram.weights")) >> 16).isEqualTo(number);
  }

  private static long sum(Cells cells) {
    return IntStream.range(0, cells.size()).mapToLong(cells::get).sum();
  }

  private static Rule firstHop(int port) {
    return new Rule(
        new Filter(null, null, Filter.Protocol.ANY, null, null).key(port),
        "count",
        Map.of("row", 0L, "mask", 255L, "own_bits", 5L, "run", 1L));
  }

  private Switch connect() throws Exception {
    Await.until(server::hasSubscribers, has -> !has);
    return new BfRtConnector(
            HostAndPort.fromString(server.address()),
            0,
            new TofinoSettings(profile, null, 4, 1, List.of()),
            new BfRtConnector.Installation(InstallPolicy.IF_ABSENT, ""),
            "tcp_data",
            Access.OWN,
            new BfRtConnector.Timeouts(syncTimeout, LONG, SHORT, LONG, LONG))
        .connect(new DigestQueue());
  }
}
