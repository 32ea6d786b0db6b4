package io.p4pulse.service;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.net.HostAndPort;
import io.netty.handler.ssl.SslContext;
import io.p4pulse.assembly.Wiring;
import io.p4pulse.config.Config;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.Link;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.rodic.Flow;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.peer.PeerClient;
import io.p4pulse.peer.PeerServer;
import io.p4pulse.target.ClientTls;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Holds the client that calls other agents, and the server that answers their calls. */
public final class Peering implements AutoCloseable {
  private final PeerClient client;
  private final @Nullable SslContext serverTls;
  private volatile List<Measurement> measurements = List.of();
  private @Nullable PeerServer server;
  private boolean isClosed;

  /** The client or the server uses plain text if its TLS argument is null. */
  public Peering(@Nullable ClientTls clientTls, @Nullable SslContext serverTls) {
    client = clientTls == null ? new PeerClient() : new PeerClient(clientTls::secure);
    this.serverTls = serverTls;
  }

  /** Whether the agent of a downstream switch needs to call this agent. */
  static boolean needsServer(Config config) {
    return !config.finecomb().links(Link.Role.SENDER).isEmpty()
        || !config.rodic().flows().stream().allMatch(Flow::isLast);
  }

  public Wiring wiring(WindowClock clock) {
    return new Wiring(clock, client::askBuckets, client::askChunk);
  }

  /** Sets the measurements whose links and flows answer the calls of other agents. */
  public void answerFrom(List<Measurement> running) {
    measurements = running;
  }

  /** Opens the port if a downstream agent needs to call this agent, unless it is already open. */
  public synchronized void listen(Config config, HostAndPort address) throws CommandFailure {
    if (server == null && !isClosed && needsServer(config)) {
      server =
          Listener.on(
              address,
              "peers.listen",
              at ->
                  new PeerServer(
                      at,
                      () -> running(LinkMeasurement.class),
                      () -> running(FlowMeasurement.class),
                      serverTls));
    }
  }

  synchronized void closePortIfUnused(Config config) {
    if (!needsServer(config)) {
      closePort();
    }
  }

  public synchronized int port() {
    return requireNonNull(server).port();
  }

  @Override
  public synchronized void close() {
    isClosed = true;
    client.close();
    closePort();
  }

  private void closePort() {
    if (server != null) {
      server.close();
      server = null;
    }
  }

  private <M> M running(Class<M> type) {
    return Iterables.filter(measurements, type).iterator().next();
  }
}
