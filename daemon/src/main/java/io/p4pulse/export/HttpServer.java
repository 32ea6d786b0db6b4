package io.p4pulse.export;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerKeepAliveHandler;
import io.netty.handler.flow.FlowControlHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.p4pulse.Internal;
import io.p4pulse.snapshot.Snapshot;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Serves the page, the metrics, the REST API and the health routes. */
public final class HttpServer implements AutoCloseable {
  static final int MAX_CONNECTIONS = 128;

  private static final int MAX_BODY_BYTES = 8192;
  private static final Duration IDLE_TIMEOUT = Duration.ofMinutes(2);

  private final EventLoopGroup thread =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("http", true), NioIoHandler.newFactory());
  private final Channel listener;
  private final Metrics metrics;
  private final Workers workers;
  private final Counter refusedConnections;
  // Only the network thread accesses this count.
  private int connections;

  /** Starts the server. Port 0 selects any free port. */
  public HttpServer(InetSocketAddress address, Supplier<Snapshot> snapshots) throws IOException {
    this(address, snapshots, Control.NONE);
  }

  public HttpServer(InetSocketAddress address, Supplier<Snapshot> snapshots, Control control)
      throws IOException {
    this(address, snapshots, control, IDLE_TIMEOUT);
  }

  HttpServer(
      InetSocketAddress address, Supplier<Snapshot> snapshots, Control control, Duration idle)
      throws IOException {
    Routes routes = new Routes(snapshots);
    metrics = routes.metrics();
    workers = new Workers(metrics.registry());
    refusedConnections =
        Counter.builder("p4pulse.http.refused.connections")
            .description(
                "Connections to p4pulse's HTTP server that were closed immediately, because the"
                    + " maximum number of connections was already open.")
            .register(metrics.registry());
    Gate gate = new Gate(routes, control, address.getAddress().isLoopbackAddress());
    ChannelFuture bound =
        new ServerBootstrap()
            .group(thread)
            .channel(NioServerSocketChannel.class)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    admit(
                        channel,
                        control.tls(),
                        new RequestHandler(gate, workers, metrics.registry(), idle));
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      close();
      throw new IOException(bound.cause());
    }
    listener = bound.channel();
  }

  public int port() {
    return ((InetSocketAddress) listener.localAddress()).getPort();
  }

  /**
   * The registry in which other parts of the daemon register their timers, which then appear in
   * each scrape.
   */
  @Internal
  public MeterRegistry registry() {
    return metrics.registry();
  }

  @Override
  public void close() {
    workers.close();
    thread.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
    metrics.close();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on the result of a close.
  private void admit(SocketChannel channel, @Nullable SslContext tls, RequestHandler handler) {
    if (connections >= MAX_CONNECTIONS) {
      refusedConnections.increment();
      channel.close();
      return;
    }
    connections++;
    channel.closeFuture().addListener(closed -> connections--);
    if (tls != null) {
      channel.pipeline().addLast(tls.newHandler(channel.alloc()));
    }
    channel
        .pipeline()
        .addLast(
            new HttpServerCodec(),
            new HttpServerKeepAliveHandler(),
            new HttpObjectAggregator(MAX_BODY_BYTES, true),
            new FlowControlHandler(),
            handler);
  }
}
