package io.p4pulse.target.p4runtime;

import static io.grpc.Status.Code.ALREADY_EXISTS;
import static io.grpc.Status.Code.OK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.Any;
import com.google.protobuf.ByteString;
import io.p4pulse.proto.p4runtime.Role;
import io.p4pulse.proto.p4runtime.Uint128;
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
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The agent on a server that refuses an arbitration without an election id. */
class StratumTest {
  private static final Program PROGRAM =
      Program.bundled().resized(Map.of("rtt.times", 16, "rtt.fingerprints", 16));
  private static final String ROLE = "p4pulse";
  private static final Any LIMITS =
      Any.newBuilder()
          .setTypeUrl("type.googleapis.com/stratum.P4RoleConfig")
          .setValue(ByteString.copyFromUtf8("only guard.settings"))
          .build();

  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private StratumServer server;
  private Relay relay;
  private long deviceId = StratumServer.DEVICE;
  private long nanos;
  private long writes;

  @BeforeEach
  void start() throws Exception {
    int table = new P4InfoIndex(PROGRAM.p4Info()).table("guard.settings").getPreamble().getId();
    server = kept(new StratumServer(Set.of(table)));
    relay = kept(new Relay());
    relay.farPort = server.port();
  }

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable each : open) {
      each.close();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "10, 100, would be demoted",
    "1, 100, would be demoted",
    "10, 10, is in use",
    "1, 1, is in use",
    "10, 1, the primary has election id 10"
  })
  void aLiveControllerIsNeverDemoted(long theirId, long agentId, String reason) throws Exception {
    Controller theirs = installing(controller(theirId));
    Connector agent = agent(agentId, "", InstallPolicy.IF_ABSENT);

    for (int attempt = 0; attempt < 3; attempt++) {
      assertThatThrownBy(() -> connect(agent)).hasMessageContainingAll(reason, "observe");
      nanos += Election.GRACE.toNanos();
    }

    theirs.write("");
    assertThat(theirs.heard()).containsExactly(OK);
    assertThat(server.streams()).isOne();
  }

  @Test
  void aBackupWithTheLowestIdDoesNotHideThePrimary() throws Exception {
    Controller theirs = installing(controller(10));
    Controller backup = controller(1);

    assertThatThrownBy(() -> connect(agent(100, "", InstallPolicy.IF_ABSENT)))
        .hasMessageContaining("would be demoted");

    assertThat(theirs.heard()).containsExactly(OK);
    assertThat(backup.heard()).containsExactly(ALREADY_EXISTS);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 10})
  void aControllerHasTimeToRestartAndIsThenReplaced(long theirId) throws Exception {
    Controller theirs = installing(controller(theirId));
    Connector agent = agent(100, "", InstallPolicy.IF_ABSENT);
    assertThatThrownBy(() -> connect(agent)).hasMessageContaining("would be demoted");
    theirs.close();

    assertThatThrownBy(() -> connect(agent)).hasMessageContaining("to return");
    Controller restarted = controller(theirId);
    assertThat(restarted.heard()).containsExactly(OK);
    restarted.close();

    nanos += Election.GRACE.toNanos();
    write(connect(agent));
  }

  @Test
  void aControllerWithTheAgentsIdIsNotMistakenForAHalfOpenStream() throws Exception {
    installing(controller(1)).close();
    Connector agent = agent(1, "", InstallPolicy.IF_ABSENT);
    Switch connection = connect(agent);
    relay.cut();
    awaitLoss(connection);
    Await.until(server::streams, count -> count == 0);
    Controller theirs = controller(1);

    assertThatThrownBy(() -> connect(agent)).hasMessageContaining("in use");

    assertThat(theirs.heard()).containsExactly(OK);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 100})
  void aRoleWorksBesideTheControllerAndAfterAHalfOpenConnection(long agentId) throws Exception {
    Controller theirs = installing(controller(10));
    Connector agent = agent(agentId, ROLE, InstallPolicy.NEVER);

    Switch connection = connect(agent);
    write(connection);
    relay.abandon();
    awaitLoss(connection);
    write(connect(agent));

    theirs.write("");
    assertThat(theirs.heard()).containsExactly(OK);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 100})
  void theLimitsOfTheRoleStayInForce(long agentId) throws Exception {
    installing(controller(10));
    storeLimits(2);
    Connector agent = agent(agentId, ROLE, InstallPolicy.NEVER);
    catchThrowable(() -> connect(agent).close());
    nanos += Election.GRACE.toNanos();

    Switch connection = connect(agent);

    write(connection);
    assertThat(server.configOf(ROLE)).isEqualTo(LIMITS);
    assertThatThrownBy(() -> connection.readRules("rtt.settings"))
        .hasMessageContaining("PERMISSION_DENIED");
  }

  @Test
  void limitsThatCannotBeReadAreNotErased() throws Exception {
    installing(controller(10));
    storeLimits(1);

    assertThatThrownBy(() -> connect(agent(100, ROLE, InstallPolicy.NEVER)))
        .hasMessageContainingAll("would erase them", "under a higher election id");

    assertThat(server.configOf(ROLE)).isEqualTo(LIMITS);
  }

  @Test
  void agentsOnTheirOwnProgramRankByTheirIds() throws Exception {
    Switch main = connect(agent(9, "", InstallPolicy.FORCE));
    Connector backup = agent(1, "", InstallPolicy.IF_ABSENT);
    assertThatThrownBy(() -> connect(backup)).isInstanceOf(BackupException.class);
    write(main);
    main.close();
    write(connect(backup));
  }

  @Test
  void aServerThatAnswersNoProbeIsNotClaimed() throws Exception {
    installing(controller(10));
    server.refusesEveryId = true;

    assertThatThrownBy(() -> connect(agent(100, "", InstallPolicy.IF_ABSENT)))
        .hasMessageContainingAll("cannot learn whether", "Invalid election ID");
  }

  @Test
  void theDefaultDeviceIdIsNamedAsTheMistake() {
    deviceId = 0;

    assertThatThrownBy(() -> connect(agent(1, "", InstallPolicy.IF_ABSENT)))
        .hasMessageContaining("switch.device_id");
  }

  private void storeLimits(long id) throws Exception {
    controller(id, Role.newBuilder().setName(ROLE).setConfig(LIMITS).build()).close();
  }

  private Connector agent(long id, String role, InstallPolicy install) {
    return new P4RuntimeConnector(
        new P4RuntimeConnector.Device("the switch", deviceId, 0, install, 1),
        new P4RuntimeConnector.Claim(Access.OWN, new ElectionId(0, id), role),
        PROGRAM,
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
    return controller(id, Role.getDefaultInstance());
  }

  private Controller controller(long id, Role role) throws Exception {
    Uint128 electionId = Uint128.newBuilder().setLow(id).build();
    return kept(new Controller("127.0.0.1", server.port(), StratumServer.DEVICE, electionId, role));
  }

  private static Controller installing(Controller controller) {
    controller.install(PROGRAM.p4Info(), ByteString.EMPTY);
    return controller;
  }

  private <T extends AutoCloseable> T kept(T closeable) {
    open.push(closeable);
    return closeable;
  }
}
