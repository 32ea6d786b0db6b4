package io.p4pulse.target.p4runtime;

import io.grpc.ManagedChannel;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.SwitchException;
import org.jspecify.annotations.Nullable;

/**
 * The open resources for one device: the gRPC channel and, if they are used, the side channel and
 * the control streams.
 */
final class Connection implements AutoCloseable {
  private final ManagedChannel channel;
  private final P4RuntimeConnector.Device device;
  private final CallTimer timer = new CallTimer();
  private final Rpc rpc;
  private @Nullable RegisterAccess sideChannel;
  private @Nullable SideChannelCheck check;
  private Election.@Nullable Term term;

  Connection(ManagedChannel channel, P4RuntimeConnector.Device device, String role) {
    this.channel = channel;
    this.device = device;
    rpc = new Rpc(channel, device, role, timer);
  }

  P4RuntimeConnector.Device device() {
    return device;
  }

  Rpc rpc() {
    return rpc;
  }

  CallTimer timer() {
    return timer;
  }

  @Nullable RegisterAccess sideChannel() {
    return sideChannel;
  }

  void openSideChannel(RegisterAccess.Opener opener) throws SwitchException {
    sideChannel = opener.open();
    check = new SideChannelCheck(device, rpc, sideChannel);
    check.compareDevices();
  }

  void checkSideChannel(P4Info running) throws SwitchException {
    if (check != null) {
      check.comparePrograms(running);
    }
  }

  void takeControl(Election election, DigestQueue digests, Election.Owner owner)
      throws SwitchException {
    term = election.win(channel, rpc, digests, owner);
    rpc.writeAs(term.stream().id());
  }

  /** The primary controller's stream. Throws if this connection only observes. */
  ControlStream stream() throws SwitchException {
    if (term == null) {
      throw new SwitchException("an observer does not write to the switch");
    }
    return term.stream();
  }

  void checkAlive() throws SwitchException {
    if (term != null) {
      term.stream().checkAlive();
    }
  }

  void checkTraffic() throws SwitchException {
    SideChannelCheck open = check;
    if (open != null) {
      timer.time(
          device.address(),
          CallTimer.OVERDUE_AFTER,
          () -> {
            open.compareTraffic();
            return open;
          });
    }
  }

  @Override
  public void close() {
    if (term != null) {
      term.close();
    }
    channel.shutdownNow();
    if (sideChannel != null) {
      sideChannel.close();
    }
  }
}
