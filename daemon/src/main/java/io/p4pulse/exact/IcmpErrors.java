package io.p4pulse.exact;

import static java.util.Objects.requireNonNull;

import io.p4pulse.health.MtuRule;
import io.p4pulse.health.Recorder;
import io.p4pulse.health.Sign;
import java.time.Duration;

/** Reports what an ICMP error means for the TCP connection whose segment it quotes. */
final class IcmpErrors {
  // A router sends an error for each segment of a burst.
  private static final long BURST = Duration.ofMillis(200).toNanos();

  private IcmpErrors() {}

  static void onTcpError(Packet quoted, Connection connection, ShardContext context) {
    IcmpError error = requireNonNull(quoted.icmpError);
    Endpoint sender = connection.senderOf(quoted);
    Endpoint receiver = connection.receiverOf(quoted);
    Recorder recorder = context.recorderFor(connection, receiver, quoted.time);
    if (error.isTooBig()) {
      sender.excuseDataSoFar();
      if (connection.tooBigAt == 0 || quoted.time - connection.tooBigAt > BURST) {
        connection.tooBigAt = quoted.time;
        recorder.onSign(
            new Sign(MtuRule.KIND, connection.hostOf(receiver), quoted.time)
                .byIcmp(true)
                .withBytes(error.mtu()));
      }
    } else if (connection.isUnanswered && sender.awaitsSynAck) {
      connection.isUnanswered = false;
      recorder.onRefusal(quoted.flowHash, false, true);
    }
  }
}
