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

/** The calls to other agents, and the answers to theirs. */
public final class Peering implements AutoCloseable {
  private final PeerClient client;
  private final @Nullable SslContext serverTls;
  private volatile List<Measurement> measurements = List.of();
  private @Nullable PeerServer server;
  private boolean isClosed;

  /** Without a context, that side speaks plain text. */
  public Peering(@Nullable ClientTls clientTls, @Nullable SslContext serverTls) {
    client = clientTls == null ? new PeerClient() : new PeerClient(clientTls::secure);
    this.serverTls = serverTls;
  }

  /** Whether a later switch has something to ask. */
  static boolean isAsked(Config config) {
    return !config.finecomb().links(Link.Role.SENDER).isEmpty()
        || !config.rodic().flows().stream().allMatch(Flow::isLast);
  }

  public Wiring wiring(WindowClock clock) {
    return new Wiring(clock, client::askBuckets, client::askChunk);
  }

  /** The links and the flows among these answer from now on. */
  public void answerFrom(List<Measurement> running) {
    measurements = running;
  }

  /** Opens the port if a later switch has something to ask, and it is not open yet. */
  public synchronized void listen(Config config, HostAndPort address) throws CommandFailure {
    if (server == null && !isClosed && isAsked(config)) {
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
    if (!isAsked(config)) {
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
