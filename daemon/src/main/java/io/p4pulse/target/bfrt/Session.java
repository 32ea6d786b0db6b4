package io.p4pulse.target.bfrt;

import io.p4pulse.target.SwitchException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A connection that is ready to read and write a program's tables.
 *
 * @param ownership null for an observer
 */
record Session(
    Connection connection,
    Calls calls,
    Notifications notifications,
    @Nullable Ownership ownership,
    Optional<String> whyNoDigests) {

  void checkAlive() throws SwitchException {
    connection.checkAlive();
    if (ownership != null && ownership.isHalfOpenCheckDue()) {
      calls.checkAnswers();
      if (!ownership.isHeldByLastConnection(connection)) {
        connection.fail("the driver has dropped the half-open connection, so the agent reconnects");
        connection.checkAlive();
      }
    }
  }

  void close() {
    if (ownership != null) {
      ownership.release(connection);
    }
    connection.close();
  }
}
