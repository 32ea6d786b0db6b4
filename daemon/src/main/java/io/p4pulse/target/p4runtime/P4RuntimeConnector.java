package io.p4pulse.target.p4runtime;

import io.grpc.ManagedChannel;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4runtime.ForwardingPipelineConfig;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.target.ClientTls;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects to a P4Runtime device, and installs the program unless its cookie is there. */
public final class P4RuntimeConnector implements Connector {
  private static final Logger LOG = LoggerFactory.getLogger(P4RuntimeConnector.class);
  // A read answers in one message.
  private static final int MAX_MESSAGE_BYTES = 64 << 20;

  /**
   * The switch and how to treat it.
   *
   * @param address for messages only
   */
  public record Device(
      String address, long id, long electionId, InstallPolicy install, long nanosPerTick) {
    Uint128 election() {
      return Uint128.newBuilder().setLow(electionId).build();
    }
  }

  private final Device device;
  private final Program program;
  private final Supplier<ManagedChannel> channels;
  private final RegisterAccess.@Nullable Opener sideChannels;

  /** Without side channels, registers are read over P4Runtime. */
  public P4RuntimeConnector(
      Device device,
      Program program,
      Supplier<ManagedChannel> channels,
      RegisterAccess.@Nullable Opener sideChannels) {
    this.device = device;
    this.program = program;
    this.channels = channels;
    this.sideChannels = sideChannels;
  }

  /** A plaintext channel that goes straight to the switch, whatever proxy the JVM has. */
  public static ManagedChannel plainChannel(String host, int port) {
    return Grpc.plainChannel(host, port, "p4runtime", MAX_MESSAGE_BYTES);
  }

  public static ManagedChannel secureChannel(String host, int port, ClientTls tls) {
    return Grpc.secureChannel(host, port, tls, MAX_MESSAGE_BYTES);
  }

  @Override
  public Switch connect(DigestQueue digests) throws SwitchException {
    ManagedChannel channel = channels.get();
    RegisterAccess sideChannel = null;
    try {
      ControlStream stream = new ControlStream(channel, device, digests);
      stream.becomePrimary();
      sideChannel = sideChannels == null ? null : sideChannels.open();
      Rpc rpc = new Rpc(channel, device);
      P4InfoIndex index = new P4InfoIndex(ensureProgram(rpc, sideChannel));
      return new P4RuntimeSwitch(channel, stream, rpc, index, sideChannel, device.nanosPerTick());
    } catch (SwitchException | RuntimeException e) {
      channel.shutdownNow();
      if (sideChannel != null) {
        sideChannel.close();
      }
      throw e;
    }
  }

  private P4Info ensureProgram(Rpc rpc, @Nullable RegisterAccess sideChannel)
      throws SwitchException {
    Optional<ForwardingPipelineConfig> running = rpc.pipeline();
    if (running.isPresent()) {
      if (!shouldReplace(running.get().getCookie().getCookie())) {
        return running.get().getP4Info();
      }
    } else if (device.install() == InstallPolicy.NEVER) {
      throw new SwitchException(
          "the switch has no P4Runtime pipeline, and switch.install is never");
    } else if (device.install() != InstallPolicy.FORCE
        && sideChannel != null
        && sideChannel.seesProgram()) {
      throw new SwitchException(
          "the switch runs a program that was not installed over P4Runtime; start it with --no-p4,"
              + " or set switch.install to force to replace that program");
    }
    rpc.install(program);
    LOG.info("installed the P4 program on {}", device.address());
    return program.p4Info();
  }

  private boolean shouldReplace(long cookie) {
    return cookie != program.cookie()
        && switch (device.install()) {
          case NEVER -> false;
          case IF_ABSENT -> Program.isFromP4pulse(cookie);
          case FORCE -> true;
        };
  }
}
