package io.p4pulse.softswitch;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.netty.NettyServerBuilder;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Serves a software switch over P4Runtime. */
public final class SwitchServer implements AutoCloseable {
  private static final int MAX_REQUEST_BYTES = 16 << 20;
  private static final long DIGEST_FLUSH_MILLIS = 50;

  private final SoftSwitch device;
  private final Server server;
  private final Function<Server, ManagedChannel> channels;
  private final ScheduledExecutorService digestTimer =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("digests").build());

  @SuppressWarnings("FutureReturnValueIgnored") // The timer ends with its executor.
  private SwitchServer(
      SoftSwitch device, ServerBuilder<?> builder, Function<Server, ManagedChannel> channels)
      throws IOException {
    this.device = device;
    this.channels = channels;
    server = builder.addService(new P4RuntimeService(device)).build().start();
    digestTimer.scheduleWithFixedDelay(
        device::flushDigests, DIGEST_FLUSH_MILLIS, DIGEST_FLUSH_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Listens on a TCP address. Port 0 takes any free port. */
  public static SwitchServer listen(SoftSwitch device, InetSocketAddress address)
      throws IOException {
    return new SwitchServer(
        device,
        NettyServerBuilder.forAddress(address).maxInboundMessageSize(MAX_REQUEST_BYTES),
        server -> P4RuntimeConnector.plainChannel(address.getHostString(), server.getPort()));
  }

  /** Serves only clients in this process, and opens no TCP port. */
  public static SwitchServer embedded(SoftSwitch device) throws IOException {
    String name = InProcessServerBuilder.generateName();
    return new SwitchServer(
        device,
        InProcessServerBuilder.forName(name),
        server -> InProcessChannelBuilder.forName(name).build());
  }

  public int port() {
    return server.getPort();
  }

  public ManagedChannel newChannel() {
    return channels.apply(server);
  }

  /** Returns direct access to the registers, for a client in this process. */
  public RegisterAccess registers() {
    return new LocalRegisters(device);
  }

  @Override
  public void close() {
    digestTimer.shutdownNow();
    try {
      server.shutdownNow().awaitTermination(5, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
