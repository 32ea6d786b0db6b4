package io.p4pulse.peer;

import io.grpc.Server;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.netty.handler.ssl.SslContext;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.proto.peer.BucketsReply;
import io.p4pulse.proto.peer.BucketsRequest;
import io.p4pulse.proto.peer.ChunkReply;
import io.p4pulse.proto.peer.ChunkRequest;
import io.p4pulse.proto.peer.PeerGrpc;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Answers the agents of downstream switches, from the data that this agent has published. */
public final class PeerServer implements AutoCloseable {
  static final long PING_SECONDS = 10;

  // The flow-control window is fixed, because tuning it automatically costs a ping for each call.
  static final int WINDOW_BYTES = 1 << 20;

  private static final int MAX_CONNECTIONS = 256;
  private static final long IDLE_MINUTES = 2;
  private static final int MAX_REQUEST_BYTES = 64 << 10;

  private interface Answer<T> {
    T get() throws PeerException;
  }

  private final Server server;

  /** Starts a server without TLS. Port 0 selects any free port. */
  public PeerServer(InetSocketAddress address, LinkMeasurement links, FlowMeasurement flows)
      throws IOException {
    this(address, links, flows, null);
  }

  /** Starts a server, which uses plain text if the TLS context is null. */
  public PeerServer(
      InetSocketAddress address,
      LinkMeasurement links,
      FlowMeasurement flows,
      @Nullable SslContext tls)
      throws IOException {
    this(address, () -> links, () -> flows, tls);
  }

  /** The suppliers are called for each request, so that a reload can replace the measurements. */
  public PeerServer(
      InetSocketAddress address,
      Supplier<LinkMeasurement> links,
      Supplier<FlowMeasurement> flows,
      @Nullable SslContext tls)
      throws IOException {
    server =
        NettyServerBuilder.forAddress(address)
            .sslContext(tls)
            .flowControlWindow(WINDOW_BYTES)
            .addTransportFilter(new ConnectionLimit(MAX_CONNECTIONS))
            .handshakeTimeout(PING_SECONDS, TimeUnit.SECONDS)
            .maxConnectionIdle(IDLE_MINUTES, TimeUnit.MINUTES)
            .maxInboundMessageSize(MAX_REQUEST_BYTES)
            .permitKeepAliveTime(PING_SECONDS / 2, TimeUnit.SECONDS)
            // Handlers run on the network thread, because they never block, and one thread for each
            // call would mean thousands of threads.
            .directExecutor()
            .addService(
                new PeerGrpc.PeerImplBase() {
                  @Override
                  public void getBuckets(BucketsRequest request, StreamObserver<BucketsReply> out) {
                    reply(out, () -> Messages.encode(links.get().answer(Messages.decode(request))));
                  }

                  @Override
                  public void exchangeChunk(ChunkRequest request, StreamObserver<ChunkReply> out) {
                    reply(out, () -> Messages.encode(flows.get().answer(Messages.decode(request))));
                  }
                })
            .build()
            .start();
  }

  public int port() {
    return server.getPort();
  }

  @Override
  public void close() {
    try {
      server.shutdownNow().awaitTermination(5, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static <T> void reply(StreamObserver<T> out, Answer<T> answer) {
    try {
      out.onNext(answer.get());
      out.onCompleted();
    } catch (PeerException e) {
      Status status =
          e.kind() == PeerException.Kind.UNKNOWN_NAME
              ? Status.NOT_FOUND
              : Status.FAILED_PRECONDITION;
      out.onError(status.withDescription(e.reason()).asException());
    } catch (StatusRuntimeException e) {
      out.onError(e);
    }
  }
}
