package io.p4pulse.target.bfrt;

import com.google.common.net.HostAndPort;
import com.google.protobuf.ByteString;
import io.grpc.ManagedChannel;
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
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects to a Tofino. It replaces a running program only when it is forced to. */
public final class BfRtConnector implements Connector {
  private static final Logger LOG = LoggerFactory.getLogger(BfRtConnector.class);
  // The running programs come in one message, with their binaries.
  private static final int MAX_MESSAGE_BYTES = 512 << 20;

  /**
   * How long to wait.
   *
   * @param sync the server's own limit, after which it answers OK with nothing done
   */
  record Patience(Duration sync, Duration warmStart) {
    static final Patience USUAL = new Patience(Duration.ofSeconds(5), Duration.ofSeconds(30));
  }

  record Device(String address, int id, int clientId, Access access, Patience patience) {}

  /**
   * When to install, and where the server is to keep the files.
   *
   * @param basePath on the server's machine
   */
  public record Installation(InstallPolicy policy, String basePath) {}

  private final HostAndPort address;
  private final Device device;
  private final TofinoSettings settings;
  private final Installation installation;
  private final String pair;

  /** The fridge is to time the named pair type. */
  public BfRtConnector(
      HostAndPort address,
      int deviceId,
      TofinoSettings settings,
      Installation installation,
      String pair) {
    this(address, deviceId, settings, installation, pair, Access.OWN);
  }

  /** An observer takes no notice of the installation, or of the ports in the settings. */
  public BfRtConnector(
      HostAndPort address,
      int deviceId,
      TofinoSettings settings,
      Installation installation,
      String pair,
      Access access) {
    this(address, deviceId, settings, installation, pair, access, Patience.USUAL);
  }

  BfRtConnector(
      HostAndPort address,
      int deviceId,
      TofinoSettings settings,
      Installation installation,
      String pair,
      Access access,
      Patience patience) {
    this.address = address;
    this.settings = settings;
    this.installation = installation;
    this.pair = pair;
    device = new Device(address.toString(), deviceId, settings.clientId(), access, patience);
  }

  @Override
  public Switch connect(DigestQueue digests) throws SwitchException {
    ManagedChannel channel =
        Grpc.plainChannel(address.getHost(), address.getPort(), "bfrt", MAX_MESSAGE_BYTES);
    try {
      return new TofinoSwitch(open(channel, digests), pair, digests);
    } catch (SwitchException | RuntimeException e) {
      channel.shutdownNow();
      throw e;
    }
  }

  private Chip open(ManagedChannel channel, DigestQueue digests) throws SwitchException {
    Calls calls = new Calls(channel, device);
    if (!calls.mayWrite()) {
      CheckedSchema schema = bind(calls.programs().getConfigList(), calls);
      return new BfRtChip(channel, null, calls, schema, new FixedTables(calls, Schema.EMPTY, 0));
    }
    Subscription subscription = new Subscription(channel, device, digests);
    subscription.subscribe();
    GetForwardingPipelineConfigResponse running = calls.programs();
    Optional<ForwardingPipelineConfig> wanted = toInstall(running.getConfigList());
    if (wanted.isPresent()) {
      install(wanted.get(), calls, subscription);
      running = calls.programs();
    }
    CheckedSchema schema = bind(running.getConfigList(), calls);
    ByteString ownTables = running.getNonP4Config().getBfruntimeInfo();
    FixedTables fixed =
        new FixedTables(
            calls,
            ownTables.isEmpty() ? Schema.EMPTY : parse(ownTables, "the device"),
            settings.pipes());
    fixed.addPorts(settings.ports());
    return new BfRtChip(channel, subscription, calls, schema, fixed);
  }

  private Optional<ForwardingPipelineConfig> toInstall(List<ForwardingPipelineConfig> running)
      throws SwitchException {
    if (running.isEmpty() && installation.policy() == InstallPolicy.NEVER) {
      throw new SwitchException("the switch runs no program, and switch.install is never");
    }
    if (!running.isEmpty() && installation.policy() != InstallPolicy.FORCE) {
      return Optional.empty();
    }
    return Optional.of(CompiledProgram.read(settings))
        .filter(own -> running.stream().noneMatch(each -> CompiledProgram.isSame(each, own)));
  }

  private void install(ForwardingPipelineConfig program, Calls calls, Subscription subscription)
      throws SwitchException {
    calls.install(program, installation.basePath());
    if (!subscription.awaitWarmStart()) {
      throw new SwitchException(
          "%s took %s, but its warm start failed; see bf_switchd's log, and check that the program"
                  .formatted(device.address(), program.getP4Name())
              + " was compiled for this chip and driver");
    }
    LOG.info("installed {} on {}", program.getP4Name(), device.address());
  }

  // A program has one owner, so one with nothing for us is left to its own controller.
  private CheckedSchema bind(List<ForwardingPipelineConfig> running, Calls calls)
      throws SwitchException {
    Schema expected = Schema.bundled(settings.profile());
    for (ForwardingPipelineConfig program : running) {
      String name = program.getP4Name();
      CheckedSchema schema =
          new CheckedSchema(name, parse(program.getBfruntimeInfo(), name), expected);
      if (settings.profile().mainTables().stream().anyMatch(schema::has)) {
        calls.address(name);
        if (calls.mayWrite()) {
          calls.bind(name);
        }
        return schema;
      }
    }
    throw new SwitchException(
        "the switch runs %s, with no table %s of the %s profile; set switch.install to force to"
                .formatted(
                    running.stream().map(ForwardingPipelineConfig::getP4Name).toList(),
                    settings.profile().mainTables().get(0),
                    settings.profile().key())
            + " replace that program");
  }

  private static Schema parse(ByteString json, String owner) throws SwitchException {
    try {
      return Schema.parse(json);
    } catch (IOException e) {
      throw new SwitchException("the bf-rt.json of " + owner + " is damaged", e);
    }
  }
}
