package io.p4pulse.target.bfrt;

import com.google.common.net.HostAndPort;
import com.google.protobuf.ByteString;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.proto.bfrt.GetForwardingPipelineConfigResponse;
import io.p4pulse.target.Access;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Connects to a Tofino's driver over BfRt. A running program is replaced only if the install policy
 * is {@code force}.
 */
public final class BfRtConnector implements Connector {
  private static final Logger LOG = LoggerFactory.getLogger(BfRtConnector.class);
  // The driver sends all running programs, with their binaries, in one message.
  private static final int MAX_MESSAGE_BYTES = 512 << 20;
  // The program name that a driver lists when it has no program.
  private static final String NO_PROGRAM = "$SHARED";

  /**
   * The timeouts and intervals of a connection.
   *
   * @param sync the server's own timeout for a sync, after which it answers OK although the sync
   *     has not finished
   * @param warmStart how long the device may take to start a program that was just installed
   * @param slowCall how long a call may take before the agent checks that the driver still answers
   * @param answer how long the driver may take to answer that check, or a subscription
   * @param halfOpenCheck the interval between checks of whether a half-open connection still holds
   *     the client ids
   */
  record Timeouts(
      Duration sync,
      Duration warmStart,
      Duration slowCall,
      Duration answer,
      Duration halfOpenCheck) {
    static final Timeouts DEFAULT =
        new Timeouts(
            Duration.ofSeconds(5),
            Duration.ofSeconds(30),
            Duration.ofMillis(500),
            Duration.ofSeconds(3),
            Duration.ofSeconds(5));
  }

  record Device(String address, int id, int clientId, Access access, Timeouts timeouts) {}

  /**
   * When to install the program, and where the server should store its files.
   *
   * @param basePath a directory on the server's machine
   */
  public record Installation(InstallPolicy policy, String basePath) {}

  private final HostAndPort address;
  private final Device device;
  private final TofinoSettings settings;
  private final Installation installation;
  private final String pair;
  private final Ownership ownership;
  private boolean hasSeenOtherOwner;

  /**
   * Makes a connector that owns the switch. {@code pair} names the pair type that the fridge times.
   */
  public BfRtConnector(
      HostAndPort address,
      int deviceId,
      TofinoSettings settings,
      Installation installation,
      String pair) {
    this(address, deviceId, settings, installation, pair, Access.OWN);
  }

  /** An observer ignores the installation, and the ports in the settings. */
  public BfRtConnector(
      HostAndPort address,
      int deviceId,
      TofinoSettings settings,
      Installation installation,
      String pair,
      Access access) {
    this(address, deviceId, settings, installation, pair, access, Timeouts.DEFAULT);
  }

  BfRtConnector(
      HostAndPort address,
      int deviceId,
      TofinoSettings settings,
      Installation installation,
      String pair,
      Access access,
      Timeouts timeouts) {
    this.address = address;
    this.settings = settings;
    this.installation = installation;
    this.pair = pair;
    device = new Device(address.toString(), deviceId, settings.clientId(), access, timeouts);
    ownership = new Ownership(device);
  }

  @Override
  public Switch connect(DigestQueue digests) throws SwitchException {
    Connection connection =
        new Connection(
            Grpc.plainChannel(address.getHost(), address.getPort(), "bfrt", MAX_MESSAGE_BYTES),
            device.address());
    try {
      connection.open();
      Notifications notifications = new Notifications(connection, device, digests);
      return new TofinoSwitch(open(connection, notifications), pair, digests);
    } catch (SwitchException | RuntimeException e) {
      ownership.release(connection);
      connection.close();
      throw e;
    }
  }

  // All checks that only read are made before the first stream is opened, and before the first
  // write.
  private Chip open(Connection connection, Notifications notifications) throws SwitchException {
    Calls unnamed = new Calls(connection, device, "");
    GetForwardingPipelineConfigResponse listed = unnamed.programs();
    ByteString json = listed.getNonP4Config().getBfruntimeInfo();
    Schema fixed = json.isEmpty() ? Schema.EMPTY : RunningProgram.parse(json, "the device");
    int pipes = pipesOf(connection, listed.getConfigList(), fixed);
    if (device.access() == Access.OBSERVE) {
      return observe(connection, notifications, choose(listed, pipes));
    }
    checkPorts(pipes);
    Optional<ForwardingPipelineConfig> wanted = toInstall(programsOf(listed), pipes);
    RunningProgram program;
    if (wanted.isPresent()) {
      ownership.take(connection, wanted.get().getP4Name(), notifications::accept);
      install(wanted.get(), unnamed, notifications);
      program = choose(unnamed.programs(), pipes);
    } else {
      program = choose(listed, pipes);
      ownership.take(connection, program.name(), notifications::accept);
    }
    Calls calls = new Calls(connection, device, program.name());
    Session session =
        new Session(connection, calls, notifications, ownership, bind(program, calls));
    FixedTables tables = new FixedTables(calls, fixed);
    tables.addPorts(settings.ports());
    return new BfRtChip(session, program, new Syncs(calls, device), tables);
  }

  private Chip observe(Connection connection, Notifications notifications, RunningProgram program) {
    Calls calls = new Calls(connection, device, program.name());
    String reason = "switch.access is observe, and only the client that is bound gets digests";
    return new BfRtChip(
        new Session(connection, calls, notifications, null, Optional.of(reason)),
        program,
        new Syncs(calls, device),
        new FixedTables(calls, Schema.EMPTY));
  }

  // The fixed tables can be read under the name of any program, including NO_PROGRAM.
  private int pipesOf(Connection connection, List<ForwardingPipelineConfig> listed, Schema fixed)
      throws SwitchException {
    if (listed.isEmpty() && fixed.tables().isEmpty()) {
      throw new SwitchException(
          "%s lists no tables for device %d; check switch.device_id"
              .formatted(device.address(), device.id()));
    }
    String any = listed.isEmpty() ? NO_PROGRAM : listed.get(0).getP4Name();
    int pipes =
        new FixedTables(new Calls(connection, device, any), fixed).pipes().orElse(settings.pipes());
    if (pipes > Chip.MOST_PIPES) {
      throw new SwitchException(
          "the chip at %s has %d pipes; p4pulse needs a Tofino 1 or 2"
              .formatted(device.address(), pipes));
    }
    return pipes;
  }

  private void checkPorts(int pipes) throws SwitchException {
    for (PortSettings port : settings.ports()) {
      if (port.port() >> Chip.PORT_BITS >= pipes) {
        throw new SwitchException(
            "port %d lies in pipe %d, but the chip has %d pipes; correct tofino.ports"
                .formatted(port.port(), port.port() >> Chip.PORT_BITS, pipes));
      }
    }
  }

  private Optional<ForwardingPipelineConfig> toInstall(
      List<ForwardingPipelineConfig> running, int pipes) throws SwitchException {
    if (installation.policy() == InstallPolicy.NEVER
        || (installation.policy() == InstallPolicy.IF_ABSENT && !running.isEmpty())) {
      return Optional.empty();
    }
    return Optional.of(CompiledProgram.read(settings, Math.min(pipes, settings.pipes())))
        .filter(own -> running.stream().noneMatch(each -> CompiledProgram.isSame(each, own)));
  }

  private void install(ForwardingPipelineConfig program, Calls calls, Notifications notifications)
      throws SwitchException {
    if (!ownership.hasStreams()) {
      throw new SwitchException(
          "cannot install while %s keeps the agent's half-open connection; restart the driver"
              .formatted(device.address()));
    }
    notifications.expectWarmStart();
    calls.install(program, installation.basePath());
    if (!notifications.awaitWarmStart()) {
      throw new SwitchException(
          "%s accepted %s, but its warm start failed; see bf_switchd's log, and check that the"
                  .formatted(device.address(), program.getP4Name())
              + " program was compiled for this chip and driver");
    }
    LOG.info("installed {} on {}", program.getP4Name(), device.address());
  }

  private RunningProgram choose(GetForwardingPipelineConfigResponse listed, int pipes)
      throws SwitchException {
    boolean observes = device.access() == Access.OBSERVE;
    List<ForwardingPipelineConfig> running = programsOf(listed);
    if (running.isEmpty()) {
      throw new SwitchException(
          "the switch runs no program, and %s; have its controller install one"
              .formatted(observes ? "switch.access is observe" : "switch.install is never"));
    }
    return RunningProgram.find(running, settings, pipes)
        .orElseThrow(
            () ->
                new SwitchException(
                    "the switch runs %s, with no table %s of the %s profile; %s"
                        .formatted(
                            running.stream().map(ForwardingPipelineConfig::getP4Name).toList(),
                            settings.profile().mainTables().get(0),
                            settings.profile().key(),
                            observes
                                ? "include the measurements in that program"
                                : "set switch.install to force to replace that program")));
  }

  /**
   * Binds to the program if the profile sends digests. Returns the reason if the agent needs
   * digests but cannot receive them.
   */
  private Optional<String> bind(RunningProgram program, Calls calls) throws SwitchException {
    if (!settings.profile().sendsDigests()) {
      return Optional.empty();
    }
    if (settings.bind() == TofinoSettings.Binding.NEVER) {
      return Optional.of("tofino.bind is never, and only the client that is bound gets digests");
    }
    if (!ownership.hasStreams()) {
      return Optional.of(
          "the driver still sends digests to the agent's previous, half-open connection; they"
              + " resume when the driver drops that connection");
    }
    boolean isAuto = settings.bind() == TofinoSettings.Binding.AUTO;
    if (isAuto && program.hasOtherTables()) {
      return Optional.of(
          "%s has tables of its own, so the agent lets that program's controller bind to it;"
                  .formatted(program.name())
              + " if that controller never binds, set tofino.bind to always");
    }
    if (!(isAuto && hasSeenOtherOwner) && calls.bind()) {
      return Optional.empty();
    }
    hasSeenOtherOwner = true;
    return Optional.of(
        "another BfRt client owns the program %s; restart the agent after that client has been"
                .formatted(program.name())
            + " stopped permanently");
  }

  private static List<ForwardingPipelineConfig> programsOf(
      GetForwardingPipelineConfigResponse listed) {
    return listed.getConfigList().stream()
        .filter(program -> !program.getP4Name().equals(NO_PROGRAM))
        .toList();
  }
}
