package io.p4pulse.target.bfrt;

import io.grpc.Status;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.target.Access;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.SwitchException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Makes the driver update its cached copies of registers from the hardware, which BfRt calls a
 * sync.
 *
 * <p>The driver signals the end of a sync only to a client that is bound, or that has no stream.
 * The agent is not always bound, so it syncs with a client id that never subscribes.
 *
 * <p>The driver also answers OK when a sync times out. If that sync finishes later, the driver may
 * mistake its end for the end of the same client's next sync. For that reason a table is not synced
 * again after a timeout, and each connection uses a new client id.
 */
final class Syncs {
  private final Calls calls;
  private final BfRtConnector.Device device;
  private final int clientId = ClientIds.forSyncs();
  private final Set<String> timedOut = new TreeSet<>();

  /** A sync is a write, so an observer never syncs. */
  Syncs(Calls calls, BfRtConnector.Device device) {
    this.calls = calls;
    this.device = device;
  }

  /** Returns false if the copy may be stale, so that the cells must be read from the hardware. */
  boolean sync(Schema.Table table) throws SwitchException {
    if (device.access() != Access.OWN || timedOut.contains(table.name())) {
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
      calls.write(table, List.of(update.build()), clientId);
    } catch (SwitchException e) {
      // Another client's sync of this table is under way.
      if (Grpc.failedWith(e, Status.Code.ALREADY_EXISTS)) {
        return false;
      }
      throw e;
    }
    if (System.nanoTime() - start >= device.timeouts().sync().toNanos()) {
      timedOut.add(table.name());
      return false;
    }
    return true;
  }

  List<String> warnings() {
    return timedOut.stream()
        .map(
            table ->
                "a sync of %s timed out, so until the next connection it is read cell by cell,"
                        .formatted(table)
                    + " which is slower; see bf_switchd's log")
        .toList();
  }
}
