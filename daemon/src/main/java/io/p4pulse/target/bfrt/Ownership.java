package io.p4pulse.target.bfrt;

import com.google.common.util.concurrent.Uninterruptibles;
import io.p4pulse.proto.bfrt.StreamMessageResponse;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/**
 * The agent's right to write, from one connection to the next. BfRt has no election, but it gives a
 * client id to one stream at a time, so the agent holds three ids:
 *
 * <ul>
 *   <li>the configured one, under which it writes, binds and gets digests;
 *   <li>one that every p4pulse agent derives from the program's name, which keeps a second one out;
 *   <li>a random one, which names this connection.
 * </ul>
 *
 * <p>The driver keeps the streams of a half-open connection for hours. If the last connection's
 * random id is still in use, then that connection holds the other two, and the agent goes on
 * without streams until the driver lets go.
 */
final class Ownership {
  private static final Duration RELEASE_DEADLINE = Duration.ofMillis(500);

  private final BfRtConnector.Device device;
  private final List<Subscription> streams = new ArrayList<>();
  private OptionalInt connectionId = OptionalInt.empty();
  private long lastInquiry;

  Ownership(BfRtConnector.Device device) {
    this.device = device;
  }

  /** Throws if the right is someone else's. */
  void take(Connection connection, String program, Consumer<StreamMessageResponse> listener)
      throws SwitchException {
    streams.clear();
    if (isHeldByLastConnection(connection)) {
      return;
    }
    int random = ClientIds.forConnection();
    connectionId = OptionalInt.of(random);
    hold(connection, random, message -> {}, "a random client id was in use; the agent retries");
    hold(
        connection,
        device.clientId(),
        listener,
        "%s refused BfRt client %d, whose tofino.client_id may be in use; choose another"
            .formatted(device.address(), device.clientId()));
    hold(
        connection,
        ClientIds.forProgram(device.id(), program),
        message -> {},
        "another p4pulse agent owns the program %s at %s; stop it, or set switch.access to observe"
            .formatted(program, device.address()));
  }

  /** False while a half-open connection holds the ids. */
  boolean hasStreams() {
    return !streams.isEmpty();
  }

  /** Whether it is time to ask the driver again about a half-open connection. */
  boolean isInquiryDue() {
    return !hasStreams()
        && System.nanoTime() - lastInquiry >= device.patience().inquiry().toNanos();
  }

  boolean isHeldByLastConnection(Connection connection) throws SwitchException {
    if (connectionId.isEmpty()) {
      return false;
    }
    lastInquiry = System.nanoTime();
    Optional<Subscription> free =
        Subscription.open(connection, device, connectionId.getAsInt(), message -> {});
    if (free.isPresent()) {
      connectionId = OptionalInt.empty();
      awaitRelease(List.of(free.get()));
    }
    return free.isEmpty();
  }

  /** Waits a moment for the driver to let go, so that the next connection finds the ids free. */
  void release(Connection connection) {
    List<Subscription> own = streams.stream().filter(each -> each.isOn(connection)).toList();
    streams.removeAll(own);
    if (!connection.isSilent()) {
      awaitRelease(own);
    }
  }

  private void hold(
      Connection connection, int id, Consumer<StreamMessageResponse> listener, String refusal)
      throws SwitchException {
    Optional<Subscription> stream = Subscription.open(connection, device, id, listener);
    if (stream.isEmpty()) {
      connectionId = OptionalInt.empty();
      throw new SwitchException(refusal);
    }
    streams.add(stream.get());
  }

  private static void awaitRelease(List<Subscription> held) {
    try {
      Uninterruptibles.getUninterruptibly(
          CompletableFuture.allOf(
              held.stream().map(Subscription::release).toArray(CompletableFuture<?>[]::new)),
          RELEASE_DEADLINE);
    } catch (ExecutionException | TimeoutException e) {
      // Closing the connection releases them too, only later.
    }
  }
}
