package io.p4pulse.peer;

import com.google.common.base.Throwables;
import com.google.common.net.HostAndPort;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.StreamObserver;
import io.p4pulse.measure.finecomb.Senders;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.measure.rodic.Upstream;
import io.p4pulse.proto.peer.BucketsReply;
import io.p4pulse.proto.peer.ChunkReply;
import io.p4pulse.proto.peer.PeerGrpc;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * Calls the agents of upstream switches, over one channel for each agent. Only the agent's thread
 * uses this class.
 */
public final class PeerClient implements AutoCloseable {
  private static final long DEADLINE_SECONDS = 5;
  // gRPC's reconnect backoff grows to two minutes, and a restarted peer would stay unreachable for
  // that long. The backoff is therefore reset at this interval.
  private static final long RECONNECT_NANOS = 250_000_000;

  private final Map<HostAndPort, ManagedChannel> channels = new HashMap<>();
  private final BiFunction<NettyChannelBuilder, String, NettyChannelBuilder> security;
  private long lastReconnect = System.nanoTime();

  /** Creates a client that does not use TLS. */
  public PeerClient() {
    this((channel, host) -> channel.usePlaintext());
  }

  /** Creates a client with a function that sets up the security of the channel to a host. */
  public PeerClient(BiFunction<NettyChannelBuilder, String, NettyChannelBuilder> security) {
    this.security = security;
  }

  /** See {@link Senders#ask}. */
  public CompletableFuture<Senders.Reply> askBuckets(HostAndPort peer, Senders.Request request) {
    Pending<BucketsReply, Senders.Reply> pending = new Pending<>(peer, Messages::decode);
    stub(peer).getBuckets(Messages.encode(request), pending);
    return pending.result;
  }

  /** See {@link Upstream#ask}. */
  public CompletableFuture<Upstream.Reply> askChunk(HostAndPort peer, Upstream.Request request) {
    Pending<ChunkReply, Upstream.Reply> pending = new Pending<>(peer, Messages::decode);
    stub(peer).exchangeChunk(Messages.encode(request), pending);
    return pending.result;
  }

  @Override
  public void close() {
    channels.values().forEach(ManagedChannel::shutdownNow);
  }

  private PeerGrpc.PeerStub stub(HostAndPort peer) {
    if (System.nanoTime() - lastReconnect > RECONNECT_NANOS) {
      lastReconnect = System.nanoTime();
      channels.values().forEach(ManagedChannel::resetConnectBackoff);
    }
    return PeerGrpc.newStub(channels.computeIfAbsent(peer, this::open))
        .withDeadlineAfter(DEADLINE_SECONDS, TimeUnit.SECONDS);
  }

  // gRPC resolves the host name on another thread, and again after a failure. The keepalive pings
  // detect a peer whose host disappeared without closing the connection.
  private ManagedChannel open(HostAndPort peer) {
    return security
        .apply(NettyChannelBuilder.forAddress(peer.getHost(), peer.getPort()), peer.getHost())
        .proxyDetector(address -> null)
        .disableRetry()
        .flowControlWindow(PeerServer.WINDOW_BYTES)
        .disableServiceConfigLookUp()
        .keepAliveTime(PeerServer.PING_SECONDS, TimeUnit.SECONDS)
        .keepAliveTimeout(DEADLINE_SECONDS, TimeUnit.SECONDS)
        .directExecutor()
        .build();
  }

  private static final class Pending<M, T> implements StreamObserver<M> {
    private final CompletableFuture<T> result = new CompletableFuture<>();
    private final HostAndPort peer;
    private final Function<M, T> decode;

    Pending(HostAndPort peer, Function<M, T> decode) {
      this.peer = peer;
      this.decode = decode;
    }

    @Override
    public void onNext(M message) {
      try {
        result.complete(decode.apply(message));
      } catch (StatusRuntimeException e) {
        onError(e);
      }
    }

    @Override
    public void onError(Throwable error) {
      Status status = Status.fromThrowable(error);
      PeerException.Kind kind =
          switch (status.getCode()) {
            case NOT_FOUND -> PeerException.Kind.UNKNOWN_NAME;
            case FAILED_PRECONDITION -> PeerException.Kind.UNEQUAL_PARAMETERS;
            default -> PeerException.Kind.UNREACHABLE;
          };
      Throwable cause = status.getCause();
      String detail =
          cause == null ? status.getDescription() : Throwables.getRootCause(cause).getMessage();
      String messagePrefix =
          kind == PeerException.Kind.UNREACHABLE
              ? "no answer from the agent at " + peer + ": " + status.getCode() + ": "
              : "the agent at " + peer + " says: ";
      result.completeExceptionally(new PeerException(kind, messagePrefix + detail));
    }

    @Override
    public void onCompleted() {
      if (!result.isDone()) {
        onError(Status.INTERNAL.withDescription("an empty reply").asException());
      }
    }
  }
}
