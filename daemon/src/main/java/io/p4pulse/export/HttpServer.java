package io.p4pulse.export;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerKeepAliveHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Snapshot;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Serves the page, the metrics, the REST API and the health routes. */
public final class HttpServer implements AutoCloseable {
  static final int MAX_CONNECTIONS = 128;

  private static final int MAX_BODY_BYTES = 8192;
  private static final int MAX_UNSENT_BYTES = 1 << 20;
  private static final Duration IDLE = Duration.ofMinutes(2);

  private final EventLoopGroup thread =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("http", true), NioIoHandler.newFactory());
  private final Channel listener;
  // Only the server's thread uses these.
  private int connections;
  private long refusedConnections;

  /** Port 0 takes any free port. */
  public HttpServer(InetSocketAddress address, Supplier<Snapshot> snapshots) throws IOException {
    this(address, snapshots, Control.NONE);
  }

  public HttpServer(InetSocketAddress address, Supplier<Snapshot> snapshots, Control control)
      throws IOException {
    this(address, snapshots, control, IDLE);
  }

  HttpServer(
      InetSocketAddress address, Supplier<Snapshot> snapshots, Control control, Duration idle)
      throws IOException {
    Routes routes = new Routes(() -> snapshots.get().with(Document.EMPTY, List.of(refusals())));
    Gate gate = new Gate(routes, control, address.getAddress().isLoopbackAddress());
    ChannelFuture bound =
        new ServerBootstrap()
            .group(thread)
            .channel(NioServerSocketChannel.class)
            .childOption(
                ChannelOption.WRITE_BUFFER_WATER_MARK,
                new WriteBufferWaterMark(MAX_UNSENT_BYTES, MAX_UNSENT_BYTES))
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    admit(channel, control.tls(), new RequestHandler(gate, idle));
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      stopThread();
      throw new IOException(bound.cause());
    }
    listener = bound.channel();
  }

  public int port() {
    return ((InetSocketAddress) listener.localAddress()).getPort();
  }

  @Override
  public void close() {
    stopThread();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows a close.
  private void admit(SocketChannel channel, @Nullable SslContext tls, RequestHandler handler) {
    if (connections >= MAX_CONNECTIONS) {
      refusedConnections++;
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
            handler);
  }

  private Metric refusals() {
    return Metric.counter(
        "p4pulse_http_refused_connections",
        "Connections that were closed because too many were open.",
        (double) refusedConnections);
  }

  private void stopThread() {
    thread.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }
}
