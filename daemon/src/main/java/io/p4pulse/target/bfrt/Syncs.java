package io.p4pulse.target.bfrt;

import io.grpc.Status;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;

/**
 * Brings the driver's copies of registers up to date.
 *
 * <p>The driver says OK when it has given up waiting. If that sync ends later, the driver takes it
 * for the end of the same client's next one, and so on for good. So a table is not synced again
 * after a timeout, and each connection syncs under a client id of its own.
 */
final class Syncs {
  private final Calls calls;
  private final OptionalInt clientId;
  private final Duration timeout;
  private final Set<String> timedOut = new TreeSet<>();

  /** Without a client id it never syncs. */
  Syncs(Calls calls, OptionalInt clientId, Duration timeout) {
    this.calls = calls;
    this.clientId = clientId;
    this.timeout = timeout;
  }

  /** Returns false if the copy may be stale, so that the cells must be read from the hardware. */
  boolean sync(Schema.Table table) throws SwitchException {
    if (clientId.isEmpty() || timedOut.contains(table.name())) {
      return false;
    }
    Update.Builder update = Update.newBuilder().setType(Update.Type.INSERT);
    update
        .getEntityBuilder()
        .getTableOperationBuilder()
        .setTableId(table.id())
        .setTableOperationsType("Sync");
    long start = System.nanoTime();
    try {
      calls.write(table, List.of(update.build()), clientId.getAsInt());
    } catch (SwitchException e) {
      // Another client's sync of this table is under way.
      if (Grpc.failedWith(e, Status.Code.ALREADY_EXISTS)) {
        return false;
      }
      throw e;
    }
    if (System.nanoTime() - start >= timeout.toNanos()) {
      timedOut.add(table.name());
      return false;
    }
    return true;
  }

  List<String> warnings() {
    return timedOut.stream()
        .map(
            table ->
                "a sync of %s timed out, so it is read cell by cell, which is slower, until the next"
                        .formatted(table)
                    + " connection; see bf_switchd's log")
        .toList();
  }
}
