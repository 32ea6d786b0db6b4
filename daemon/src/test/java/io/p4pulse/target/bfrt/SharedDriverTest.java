package io.p4pulse.target.bfrt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.net.HostAndPort;
import io.grpc.netty.NettyServerBuilder;
import io.p4pulse.measure.Measurement;
import io.p4pulse.target.Access;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.bfrt.TofinoSettings.Binding;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Relay;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The agent beside other clients of the driver, and beside its own dead connections. */
class SharedDriverTest {
  private static final Duration LONG = Duration.ofMinutes(1);
  private static final Duration SHORT = Duration.ofMillis(50);
  private static final int ID = 7;

  @TempDir Path folder;

  private final DigestQueue digests = new DigestQueue();
  private TestServer server;
  private Relay relay;
  private int deviceId;
  private Binding binding = Binding.AUTO;
  private Duration answer = LONG;

  @BeforeEach
  void start() throws IOException {
    server = new TestServer().running("theirs", TestServer.schemaOf(Profile.DEFAULT));
    relay = new Relay();
    relay.farPort = server.port();
  }

  @AfterEach
  void stop() throws Exception {
    relay.close();
    server.close();
  }

  @Test
  void itWorksUnboundAndLeavesTheBindingToAnOwnerThatRestarts() throws Exception {
    Connector connector = connector(ID);
    try (OtherClient owner = new OtherClient(server, 0)) {
      assertThat(owner.bind("theirs")).isTrue();
      try (Switch target = connector.connect(digests)) {
        measureOneSlowSample(target, 1);
        assertThat(target.whyNoDigests().orElseThrow())
            .startsWith("another BfRt client owns the program theirs");
      }
      assertThat(server.clients.owner()).isZero();
    }

    try (Switch target = connector.connect(digests);
        OtherClient owner = new OtherClient(server, 0)) {
      assertThat(owner.bind("theirs")).isTrue();
      measureOneSlowSample(target, 2);
    }
    assertThat(digests.received()).isZero();
  }

  @Test
  void aProgramWithTablesOfItsOwnIsBoundOnlyOnRequest() throws Exception {
    server.running(
        "router",
        TestServer.schemaOf(Profile.DEFAULT)
            .replaceFirst(
                "\"tables\" : \\[",
                "$0{\"name\": \"pipe.Router.routes\", \"id\": 5, \"table_type\":"
                    + " \"MatchAction_Direct\"},"));

    for (Binding each : Binding.values()) {
      binding = each;
      try (Switch target = connector(ID).connect(digests)) {
        assertThat(server.isBound()).isEqualTo(each == Binding.ALWAYS);
        assertThat(target.whyNoDigests().orElse("").contains("tofino.bind"))
            .isEqualTo(each != Binding.ALWAYS);
      }
    }
  }

  @Test
  void aWrongIdNeitherWritesNorDisturbsOtherClients() throws Exception {
    try (OtherClient controller = new OtherClient(server, 0);
        Switch first = connector(ID).connect(digests)) {
      assertRefused(connector(0), "refused BfRt client 0, whose tofino.client_id may be in use");
      assertRefused(connector(ID), "refused BfRt client 7, whose tofino.client_id may be in use");
      assertRefused(connector(ID + 1), "another p4pulse agent owns the program theirs");
      deviceId = 1;
      assertRefused(connector(ID + 1), "check switch.device_id");

      first.checkAlive();
      controller.checkAlive();
      assertThat(server.clients.count()).isEqualTo(4);
    }
    assertThat(server.updates()).isZero();
  }

  @Test
  void aServerOfAnotherProtocolIsNamed() throws Exception {
    var other =
        NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0)).build().start();
    try {
      relay.farPort = other.getPort();
      assertRefused(connector(ID), "switch.address is not a BfRt server");
    } finally {
      other.shutdownNow();
    }
  }

  @Test
  void afterAHalfOpenConnectionItMeasuresAtOnceAndGetsItsDigestsBackLater() throws Exception {
    Connector connector = connector(ID);
    loseConnection(connector);

    try (Switch target = connector.connect(digests)) {
      measureOneSlowSample(target, 1);
      target.checkAlive();
      assertThat(target.whyNoDigests().orElseThrow()).contains("half-open");
      assertRefused(connector(ID), "may be in use");

      server.clients.dropAll();
      assertThatThrownBy(target::checkAlive).hasMessageContaining("so the agent reconnects");
    }
    try (Switch target = connector.connect(digests)) {
      measureOneSlowSample(target, 2);
      Await.until(digests::received, received -> received == 1);
    }
  }

  @Test
  void anIdThatAnotherClientHasTakenMeanwhileIsNotMistakenForItsOwn() throws Exception {
    Connector connector = connector(ID);
    loseConnection(connector);
    server.clients.dropAll();

    try (OtherClient other = new OtherClient(server, ID)) {
      assertRefused(connector, "may be in use");
      other.checkAlive();
    }
  }

  @Test
  void anInstallByAnotherClientEndsTheConnection() throws Exception {
    try (Switch target = connector(ID).connect(digests);
        OtherClient other = new OtherClient(server, 0)) {
      other.install("theirs", TestServer.schemaOf(Profile.DEFAULT));

      assertThat(Await.until(() -> catchThrowable(target::checkAlive), error -> error != null))
          .hasMessageStartingWith("another client has installed a program");
    }
  }

  @Test
  void aSlowCallIsWaitedForButASilentSwitchIsNot() throws Exception {
    answer = Duration.ofSeconds(2);
    try (Switch target = Await.connection(connector(ID), digests)) {
      server.writeTime = answer.plusMillis(500);
      target.clearRegister("rtt.histogram.sum");

      relay.stall();
      assertThatThrownBy(() -> target.readRegister("intake.tally"))
          .hasMessageContaining("has stopped answering");
    }
  }

  @Test
  void aDriverThatHangsBehindALiveSocketIsSilentToo() throws Exception {
    answer = SHORT;
    try (Switch target = Await.connection(connector(ID, Access.OBSERVE), digests)) {
      server.unlocked = new CountDownLatch(1);

      assertThatThrownBy(() -> target.readRegister("intake.tally"))
          .hasMessageContaining("has stopped answering");
    }
  }

  @Test
  void theDefaultTimeoutsAndAOneSecondPollFitIntoFiveSeconds() {
    BfRtConnector.Timeouts usual = BfRtConnector.Timeouts.DEFAULT;

    assertThat(usual.slowCall().plus(usual.answer())).isLessThan(Duration.ofSeconds(4));
  }

  @Test
  void anObserverNoticesThatTheDriverWasAway() throws Exception {
    try (Switch target = connector(ID, Access.OBSERVE).connect(digests)) {
      relay.cut();

      assertThat(Await.until(() -> catchThrowable(target::checkAlive), error -> error != null))
          .hasMessageStartingWith("lost the connection");
    }
  }

  private void loseConnection(Connector connector) throws Exception {
    try (Switch target = connector.connect(digests)) {
      relay.abandon();
      Await.until(() -> catchThrowable(target::checkAlive), error -> error != null);
    }
    assertThat(server.clients.owner()).isEqualTo(ID);
  }

  private void measureOneSlowSample(Switch target, int total) throws Exception {
    for (Measurement measurement : Twin.measurements("tofino: {}")) {
      measurement.attach(target);
    }
    Script.roundTrip(0, Script.endpoint("198.18.0.1", 80 + total), 0, 200_000)
        .forEach(wire -> server.process(wire, 257));

    assertThat(target.readRegister("rtt.tally").get(6)).isEqualTo(total);
  }

  private void assertRefused(Connector connector, String reason) {
    assertThatThrownBy(() -> connector.connect(digests))
        .isInstanceOf(SwitchException.class)
        .hasMessageContaining(reason);
  }

  private Connector connector(int clientId) {
    return connector(clientId, Access.OWN);
  }

  private Connector connector(int clientId, Access access) {
    return new BfRtConnector(
        HostAndPort.fromParts("127.0.0.1", relay.port()),
        deviceId,
        new TofinoSettings(Profile.DEFAULT, null, 4, clientId, List.of(), binding),
        new BfRtConnector.Installation(InstallPolicy.IF_ABSENT, folder.toString()),
        "tcp_data",
        access,
        new BfRtConnector.Timeouts(LONG, LONG, SHORT, answer, Duration.ZERO));
  }
}
