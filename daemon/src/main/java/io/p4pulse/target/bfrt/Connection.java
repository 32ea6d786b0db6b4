package io.p4pulse.target.bfrt;

import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One TCP connection to the driver. gRPC would reconnect silently, possibly to a driver that has
 * restarted. To prevent that, a connection that has failed once rejects all further calls.
 */
final class Connection {
  private static final Duration CONNECT_DEADLINE = Duration.ofSeconds(5);

  private final ManagedChannel channel;
  private final String address;
  private volatile @Nullable String failure;
  private boolean isUnresponsive;

  Connection(ManagedChannel channel, String address) {
    this.channel = channel;
    this.address = address;
  }

  ManagedChannel channel() {
    return channel;
  }

  /**
   * Waits for the connection. A refused connection is not reported here but by the first call,
   * whose error includes the cause.
   */
  void open() throws SwitchException {
    long end = System.nanoTime() + CONNECT_DEADLINE.toNanos();
    ConnectivityState state = channel.getState(true);
    while (state == ConnectivityState.IDLE || state == ConnectivityState.CONNECTING) {
      CompletableFuture<Void> change = new CompletableFuture<>();
      channel.notifyWhenStateChanged(state, () -> change.complete(null));
      if (!awaitCompletion(change, Duration.ofNanos(end - System.nanoTime()))) {
        throw new SwitchException(
            "no BfRt answer from " + address + "; check switch.address, and that bf_switchd runs");
      }
      state = channel.getState(true);
    }
    if (state == ConnectivityState.READY) {
      channel.notifyWhenStateChanged(state, () -> fail("lost the connection to " + address));
    }
  }

  /**
   * Marks the connection as failed. Any thread may call this method. Only the first reason is kept.
   */
  synchronized void fail(String reason) {
    if (failure == null) {
      failure = reason;
    }
  }

  void onStreamLost(Status status) {
    fail(
        status.isOk()
            ? address + " closed the BfRt stream"
            : "lost the connection to " + address + ": " + Grpc.describe(status.asException()));
  }

  void onUnresponsive() {
    isUnresponsive = true;
    fail(address + " has stopped answering; check bf_switchd, and the network path to it");
  }

  /** Whether the driver has stopped answering, so that waiting for it is pointless. */
  boolean isUnresponsive() {
    return isUnresponsive;
  }

  void checkAlive() throws SwitchException {
    String reason = failure;
    if (reason != null) {
      throw new SwitchException(reason);
    }
  }

  void close() {
    channel.shutdownNow();
  }

  /** Waits up to the limit, and returns whether the work has completed, with or without success. */
  static boolean awaitCompletion(Future<?> work, Duration limit) throws SwitchException {
    try {
      work.get(limit.toNanos(), TimeUnit.NANOSECONDS);
      return true;
    } catch (ExecutionException e) {
      return true;
    } catch (TimeoutException e) {
      return false;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SwitchException("stopped while waiting for the switch", e);
    }
  }
}
