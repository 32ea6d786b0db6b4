package io.p4pulse.target.p4runtime;

import static io.grpc.Status.Code.ALREADY_EXISTS;
import static io.grpc.Status.Code.INVALID_ARGUMENT;
import static io.grpc.Status.Code.NOT_FOUND;
import static io.grpc.Status.Code.OK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.ByteString;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.softswitch.Arbitration;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.target.Access;
import io.p4pulse.target.BackupException;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Controller;
import io.p4pulse.testing.Relay;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The agent among other controllers, under the election rules of both P4Runtime 1.0 and 1.1. */
class ElectionTest {
  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private SwitchServer server;
  private Relay relay;
  private long nanos;
  private long writes;

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable each : open) {
      each.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aBackupTakesOverWhenThePrimaryLeaves(Arbitration rule) throws Exception {
    start(rule);
    Switch main = connect(agent(9));
    Connector backup = agent(1);
    assertThatThrownBy(() -> connect(backup))
        .isInstanceOf(BackupException.class)
        .hasMessageContaining("election id 9");
    write(main);
    main.close();
    write(connect(backup));
  }

  @ParameterizedTest
  @EnumSource
  void allBitsOfAnIdCount(Arbitration rule) throws Exception {
    start(rule);
    controller(Uint128.newBuilder().setHigh(1).build(), "");
    assertThatThrownBy(() -> connect(agent(new ElectionId(0, -1), "", InstallPolicy.FORCE)))
        .hasMessageContaining("election id (1, 0), and this agent 18446744073709551615");
    write(connect(agent(new ElectionId(1, 1), "", InstallPolicy.FORCE)));
  }

  @ParameterizedTest
  @EnumSource
  void noIdDemotesTheControllerOfAnotherProgram(Arbitration rule) throws Exception {
    start(rule);
    Controller theirs = installing(controller(5));
    assertThatThrownBy(() -> connect(agent(9))).hasMessageContainingAll("demoted", "observe");
    assertThatThrownBy(() -> connect(agent(5))).hasMessageContainingAll("in use", "observe");
    assertThatThrownBy(() -> connect(agent(1))).isInstanceOf(BackupException.class);
    theirs.write("");
    assertThat(theirs.heard()).containsExactly(OK);
  }

  @ParameterizedTest
  @EnumSource
  void aControllerWithTheSameIdHasTimeToRestart(Arbitration rule) throws Exception {
    start(rule);
    Controller theirs = installing(controller(1));
    Connector agent = agent(1);
    assertThatThrownBy(() -> connect(agent)).hasMessageContaining("in use");
    theirs.close();
    nanos += Election.GRACE.toNanos() - 1;
    assertThatThrownBy(() -> connect(agent)).hasMessageContaining("to return");
    Controller restarted = controller(1);
    assertThat(restarted.heard()).containsExactly(OK);
    restarted.close();
    nanos++;
    write(connect(agent));
  }

  @Test
  void theIdIsRaisedOverAnotherControllersOnlyAfterAWhile() throws Exception {
    start(Arbitration.V1_1);
    installing(controller(7)).close();
    Connector agent = agent(1);
    assertThatThrownBy(() -> connect(agent)).hasMessageContaining("to return");
    nanos += Election.GRACE.toNanos();
    write(connect(agent));
  }

  @Test
  void theSoftwareSwitchLeavesThePlaceVacantOnlyUnderTheNewRule() throws Exception {
    for (Arbitration rule : Arbitration.values()) {
      start(rule);
      Controller high = controller(2);
      Controller low = controller(1);
      high.close();
      assertThat(Await.until(low::heard, codes -> codes.size() == 2))
          .containsExactly(ALREADY_EXISTS, rule == Arbitration.V1_0 ? OK : NOT_FOUND);
    }
  }

  @Test
  void aRoleHasItsOwnPrimary() throws Exception {
    start(Arbitration.V1_1);
    Controller theirs = installing(controller(1));
    write(connect(agent(new ElectionId(0, 1), "p4pulse", InstallPolicy.NEVER)));
    theirs.write("");
    assertThat(theirs.heard()).containsExactly(OK);
  }

  @Test
  void aServerWithoutRolesIsLeftAlone() throws Exception {
    start(Arbitration.V1_0);
    Controller theirs = installing(controller(1));
    assertThatThrownBy(() -> connect(agent(new ElectionId(0, 9), "p4pulse", InstallPolicy.FORCE)))
        .hasMessageContainingAll("does not take the role p4pulse", "remove switch.role");
    theirs.write("");
    assertThat(theirs.heard()).containsExactly(OK);
  }

  @ParameterizedTest
  @EnumSource
  void theAgentRaisesItsIdAboveItsOwnHalfOpenStreams(Arbitration rule) throws Exception {
    start(rule);
    installing(controller(1)).close();
    Connector agent = agent(1);
    Switch connection = connect(agent);
    for (int time = 0; time < 3; time++) {
      relay.abandon();
      awaitLoss(connection);
      connection = connect(agent);
      write(connection);
    }
    assertThat(controller(4).heard()).containsExactly(INVALID_ARGUMENT);
  }

  @ParameterizedTest
  @EnumSource
  void reconnectingDoesNotDisplaceAControllerThatConnectedMeanwhile(Arbitration rule)
      throws Exception {
    start(rule);
    Connector agent = agent(1);
    Switch connection = connect(agent);
    relay.abandon();
    awaitLoss(connection);
    Controller theirs = controller(2);
    assertThatThrownBy(() -> connect(agent)).isInstanceOf(BackupException.class);
    theirs.write("");
    assertThat(theirs.heard()).containsExactly(OK);
    theirs.close();
    write(connect(agent));
  }

  @Test
  void aControllerWithTheSameIdIsNotMistakenForAHalfOpenStream() throws Exception {
    start(Arbitration.V1_0);
    Connector agent = agent(1);
    Switch connection = connect(agent);
    relay.cut();
    awaitLoss(connection);
    // When both ids are free again, the switch has dropped both of the agent's streams.
    Await.until(() -> controller(0), probe -> !probe.heard().contains(INVALID_ARGUMENT)).close();
    Controller theirs = Await.until(() -> controller(1), each -> each.heard().contains(OK));
    assertThatThrownBy(() -> connect(agent)).hasMessageContaining("in use");
    theirs.write("");
    assertThat(theirs.heard()).containsExactly(OK);
  }

  private void start(Arbitration rule) throws Exception {
    SoftSwitch device = new SoftSwitch(0, Egress.NOWHERE, rule);
    server = kept(SwitchServer.listen(device, new InetSocketAddress("127.0.0.1", 0)));
    relay = kept(new Relay());
    relay.farPort = server.port();
  }

  private Connector agent(long id) {
    return agent(new ElectionId(0, id), "", InstallPolicy.IF_ABSENT);
  }

  private Connector agent(ElectionId id, String role, InstallPolicy install) {
    return new P4RuntimeConnector(
        new P4RuntimeConnector.Device("the switch", 0, 0, install, 1),
        new P4RuntimeConnector.Claim(Access.OWN, id, role),
        Program.bundled().resized(Map.of("rtt.times", 16, "rtt.fingerprints", 16)),
        () -> P4RuntimeConnector.plainChannel("127.0.0.1", relay.port()),
        null,
        () -> nanos);
  }

  private Switch connect(Connector agent) throws SwitchException {
    return kept(agent.connect(new DigestQueue()));
  }

  private void write(Switch connection) throws SwitchException {
    connection.checkAlive();
    Rule rule = Rule.settings(Map.of("slots", ++writes));
    connection.setRules("guard.settings", List.of(rule));
    assertThat(connection.readRules("guard.settings")).containsExactly(rule);
  }

  private static void awaitLoss(Switch connection) throws Exception {
    Await.until(() -> catchThrowable(connection::checkAlive), Objects::nonNull);
    connection.close();
  }

  private Controller controller(long id) throws Exception {
    return controller(Uint128.newBuilder().setLow(id).build(), "");
  }

  private Controller controller(Uint128 id, String role) throws Exception {
    return kept(new Controller("127.0.0.1", server.port(), id, role));
  }

  private static Controller installing(Controller controller) {
    controller.install(Program.bundled().p4Info(), ByteString.EMPTY);
    return controller;
  }

  private <T extends AutoCloseable> T kept(T closeable) {
    open.push(closeable);
    return closeable;
  }
}
