package io.p4pulse.target.p4runtime;

import io.grpc.ManagedChannel;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4runtime.ForwardingPipelineConfig;
import io.p4pulse.target.Access;
import io.p4pulse.target.ClientTls;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Connects to a P4Runtime device, and installs the program unless the device's pipeline cookie
 * shows that it already runs. All checks that only read are made before the arbitration, because
 * other controllers would notice an arbitration.
 */
public final class P4RuntimeConnector implements Connector {
  private static final Logger LOG = LoggerFactory.getLogger(P4RuntimeConnector.class);
  // The whole response to a read arrives in one message.
  private static final int MAX_MESSAGE_BYTES = 64 << 20;

  /**
   * Identifies the switch, and says when to install the program on it.
   *
   * @param address used only in messages
   * @param electionId used only if no {@link Claim} is given
   */
  public record Device(
      String address, long id, long electionId, InstallPolicy install, long nanosPerTick) {}

  /**
   * The access, election id and role that the agent claims among the switch's controllers.
   *
   * @param role empty for the default role
   */
  public record Claim(Access access, ElectionId electionId, String role) {}

  private final Device device;
  private final Claim claim;
  private final Program program;
  private final Supplier<ManagedChannel> channels;
  private final RegisterAccess.@Nullable Opener sideChannels;
  private final Election election;

  /**
   * Makes a connector that owns the switch in the default role. If {@code sideChannels} is null,
   * registers are accessed over P4Runtime.
   */
  public P4RuntimeConnector(
      Device device,
      Program program,
      Supplier<ManagedChannel> channels,
      RegisterAccess.@Nullable Opener sideChannels) {
    this(
        device,
        new Claim(Access.OWN, new ElectionId(0, device.electionId()), ""),
        program,
        channels,
        sideChannels);
  }

  public P4RuntimeConnector(
      Device device,
      Claim claim,
      Program program,
      Supplier<ManagedChannel> channels,
      RegisterAccess.@Nullable Opener sideChannels) {
    this(device, claim, program, channels, sideChannels, System::nanoTime);
  }

  P4RuntimeConnector(
      Device device,
      Claim claim,
      Program program,
      Supplier<ManagedChannel> channels,
      RegisterAccess.@Nullable Opener sideChannels,
      LongSupplier nanos) {
    this.device = device;
    this.claim = claim;
    this.program = program;
    this.channels = channels;
    this.sideChannels = sideChannels;
    election = new Election(device, claim.electionId(), claim.role(), nanos);
  }

  /** Opens a plaintext channel directly to the switch, ignoring the JVM's proxy settings. */
  public static ManagedChannel plainChannel(String host, int port) {
    return Grpc.plainChannel(host, port, "p4runtime", MAX_MESSAGE_BYTES);
  }

  public static ManagedChannel secureChannel(String host, int port, ClientTls tls) {
    return Grpc.secureChannel(host, port, tls, MAX_MESSAGE_BYTES);
  }

  @Override
  public Switch connect(DigestQueue digests) throws SwitchException {
    Connection connection = new Connection(channels.get(), device, claim.role());
    try {
      return open(connection, digests);
    } catch (SwitchException | RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  /** Reads the P4Info of the running program, if there is one, without arbitrating or writing. */
  public Optional<P4Info> readP4Info() throws SwitchException {
    try (Connection connection = new Connection(channels.get(), device, claim.role())) {
      return connection.rpc().pipeline().map(ForwardingPipelineConfig::getP4Info);
    }
  }

  private Switch open(Connection connection, DigestQueue digests) throws SwitchException {
    Rpc rpc = connection.rpc();
    Optional<ForwardingPipelineConfig> running = rpc.pipeline();
    if (sideChannels != null) {
      connection.openSideChannel(sideChannels);
    }
    if (running.isPresent()) {
      connection.checkSideChannel(running.get().getP4Info());
    } else {
      checkEmpty(connection);
    }
    boolean installs = running.map(this::shouldReplace).orElse(true);
    if (!installs) {
      checkMeasures(running.orElseThrow().getP4Info());
    }
    if (claim.access() == Access.OWN) {
      connection.takeControl(election, digests, ownerOf(running));
      // The previous primary may have installed another program since this agent read the pipeline.
      if (!rpc.pipeline().equals(running)) {
        throw new SwitchException("the program of " + device.address() + " has just changed");
      }
    }
    if (!installs) {
      ForwardingPipelineConfig found = running.orElseThrow();
      return new P4RuntimeSwitch(connection, found.getP4Info(), Rpc.cookieOf(found));
    }
    rpc.install(program);
    LOG.info("installed the P4 program on {}", device.address());
    connection.checkSideChannel(program.p4Info());
    return new P4RuntimeSwitch(connection, program.p4Info(), program.cookie());
  }

  /** Throws unless the agent may install on a switch that reports no pipeline. */
  private void checkEmpty(Connection connection) throws SwitchException {
    if (claim.access() == Access.OBSERVE) {
      throw new SwitchException(
          "device %d has no P4Runtime pipeline, and an observer installs none; have the switch's"
                  .formatted(device.id())
              + " controller install one, or correct switch.device_id");
    }
    if (device.install() == InstallPolicy.NEVER) {
      throw new SwitchException(
          "the switch has no P4Runtime pipeline, and switch.install is never; install one over"
              + " P4Runtime");
    }
    if (device.install() == InstallPolicy.FORCE) {
      return;
    }
    RegisterAccess sideChannel = connection.sideChannel();
    if (sideChannel != null && sideChannel.seesProgram()) {
      throw new SwitchException(
          "the switch runs a program that was not installed over P4Runtime, or"
              + " switch.thrift_address belongs to another switch; start bmv2 with --no-p4, or set"
              + " switch.install to force to replace that program");
    }
    // Over P4Runtime, a bmv2 that was started with a program on its command line looks the same as
    // a bmv2 without a program.
    if (sideChannel == null && !connection.rpc().knowsItsDevices()) {
      throw new SwitchException(
          device.address()
              + " answers as bmv2 does, which may run a program that P4Runtime does not show; set"
              + " switch.kind to bmv2, or switch.install to force to replace any program");
    }
  }

  private void checkMeasures(P4Info running) throws SwitchException {
    if (!program.sharesSettingsWith(running)) {
      throw new SwitchException(
          "no measurement fits the program on the switch, which has none of p4pulse's tables;"
              + " include the measurements in that program, or replace it by running an agent"
              + " with switch.install set to force");
    }
  }

  private boolean shouldReplace(ForwardingPipelineConfig running) {
    long cookie = Rpc.cookieOf(running);
    return claim.access() == Access.OWN
        && cookie != program.cookie()
        && switch (device.install()) {
          case NEVER -> false;
          case IF_ABSENT -> Program.isFromP4pulse(cookie);
          case FORCE -> true;
        };
  }

  private Election.Owner ownerOf(Optional<ForwardingPipelineConfig> running) {
    if (running.filter(found -> Program.isFromP4pulse(Rpc.cookieOf(found))).isPresent()
        || device.install() == InstallPolicy.FORCE) {
      return Election.Owner.P4PULSE;
    }
    return running.isEmpty() ? Election.Owner.NOBODY : Election.Owner.SOMEONE_ELSE;
  }
}
