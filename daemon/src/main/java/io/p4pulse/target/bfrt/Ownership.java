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
 * Tracks the agent's exclusive right to write, across connections. BfRt has no election, but only
 * one stream at a time can use a client id. The agent therefore holds three ids:
 *
 * <ul>
 *   <li>the configured id, with which the agent writes, binds and receives digests;
 *   <li>an id that every p4pulse agent derives from the program's name, which locks out a second
 *       agent;
 *   <li>a random id, which identifies this connection.
 * </ul>
 *
 * <p>The driver keeps the streams of a half-open connection for hours. If the random id of the
 * previous connection is still in use, that connection also holds the other two ids. The agent then
 * works without streams until the driver releases the ids.
 */
final class Ownership {
  private static final Duration RELEASE_DEADLINE = Duration.ofMillis(500);

  private final BfRtConnector.Device device;
  private final List<Subscription> streams = new ArrayList<>();
  private OptionalInt connectionId = OptionalInt.empty();
  private long lastHalfOpenCheck;

  Ownership(BfRtConnector.Device device) {
    this.device = device;
  }

  /** Subscribes with the three ids. Throws if another client or agent holds one of them. */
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
  boolean isHalfOpenCheckDue() {
    return !hasStreams()
        && System.nanoTime() - lastHalfOpenCheck >= device.timeouts().halfOpenCheck().toNanos();
  }

  boolean isHeldByLastConnection(Connection connection) throws SwitchException {
    if (connectionId.isEmpty()) {
      return false;
    }
    lastHalfOpenCheck = System.nanoTime();
    Optional<Subscription> free =
        Subscription.open(connection, device, connectionId.getAsInt(), message -> {});
    if (free.isPresent()) {
      connectionId = OptionalInt.empty();
      awaitRelease(List.of(free.get()));
    }
    return free.isEmpty();
  }

  /**
   * Releases the ids, and waits briefly for the driver to confirm, so that the next connection
   * finds them free.
   */
  void release(Connection connection) {
    List<Subscription> own = streams.stream().filter(each -> each.isOn(connection)).toList();
    streams.removeAll(own);
    if (!connection.isUnresponsive()) {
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
