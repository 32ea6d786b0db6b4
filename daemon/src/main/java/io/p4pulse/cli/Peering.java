package io.p4pulse.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.net.HostAndPort;
import io.netty.handler.ssl.SslContext;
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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The measurements that span switches, with the calls to other agents and the answers to them. */
final class Peering implements AutoCloseable {
  private final PeerClient client;
  private final LinkMeasurement links;
  private final FlowMeasurement flows;
  private final boolean isAsked;
  private @Nullable PeerServer server;

  Peering(Config config, WindowClock clock) {
    this(config, clock, null);
  }

  Peering(Config config, WindowClock clock, @Nullable ClientTls tls) {
    client = tls == null ? new PeerClient() : new PeerClient(tls::secure);
    String architecture = Tofino.isChosen(config) ? LinkMeasurement.TNA : LinkMeasurement.V1MODEL;
    links = new LinkMeasurement(config.finecomb(), architecture, client::askBuckets, clock);
    flows = new FlowMeasurement(config.rodic(), client::askChunk, clock);
    isAsked = isAsked(config);
  }

  /** Whether a later switch has something to ask. */
  static boolean isAsked(Config config) {
    return !config.finecomb().links(Link.Role.SENDER).isEmpty()
        || !config.rodic().flows().stream().allMatch(Flow::isLast);
  }

  /** Opens no port unless a later switch has something to ask. */
  void listen(HostAndPort address, @Nullable SslContext tls) throws CommandFailure {
    if (isAsked) {
      server = Listener.on(address, "peers.listen", at -> new PeerServer(at, links, flows, tls));
    }
  }

  int port() {
    return requireNonNull(server).port();
  }

  /** A switch's own measurements, followed by these. */
  List<Measurement> after(List<Measurement> own) {
    return Stream.concat(own.stream(), Stream.of(links, flows)).toList();
  }

  @Override
  public void close() {
    client.close();
    if (server != null) {
      server.close();
    }
  }
}
