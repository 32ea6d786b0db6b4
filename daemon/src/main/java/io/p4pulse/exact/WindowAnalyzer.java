package io.p4pulse.exact;

import static java.util.Objects.requireNonNull;

import io.p4pulse.health.ZeroWindowRule;
import io.p4pulse.packet.Headers;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Follows the receive window of each end, and reports when it is closed. */
final class WindowAnalyzer implements Analyzer {
  // No sender uses a smaller window, because it waits for room for a whole segment.
  private static final int MIN_USEFUL_WINDOW = 256;

  // The options of the SYN were cut off in the capture.
  private static final int UNKNOWN_SCALE = -2;

  /** Holds the occurrence while an end's window is closed. */
  private static final class Closure {
    @Nullable Occurrence occurrence;
  }

  private final ShardContext context;
  private final PerEndpoint<Closure> closures;

  WindowAnalyzer(ShardContext context) {
    this.context = context;
    closures = context.perEndpoint(Closure::new);
  }

  /** Whether the receiver's window leaves no room for another full segment of the sender. */
  static boolean isFull(Endpoint sender, Endpoint receiver) {
    return receiver.isWindowClosed
        || (receiver.isWindowScaleKnown
            && sender.unacknowledged() > 0
            && sender.unacknowledged() + receiver.fullSize() > bytesOf(receiver));
  }

  @Override
  public void analyze(TrackedSegment segment) {
    Packet packet = segment.packet;
    Endpoint sender = segment.sender;
    Endpoint receiver = segment.receiver;
    if (packet.hasAny(Headers.SYN)) {
      noteScale(segment);
    } else if (segment.isReset()) {
      reopen(segment, sender);
      reopen(segment, receiver);
    } else if (segment.hasValidAck && packet.acknowledgement == receiver.acknowledged) {
      sender.window = packet.window;
      onWindow(segment);
    }
    if (receiver.isWindowScaleKnown
        && receiver.window != 0
        && segment.hasNewData()
        && sender.unacknowledged() > 2 * bytesOf(receiver)) {
      // The sender does not keep to this window, so something on the path has changed the scale.
      receiver.isWindowScaleKnown = false;
    }
    if (receiver.isWindowClosed) {
      // The receiver drops what comes beyond its window.
      sender.excuseDataSoFar();
    }
  }

  private void onWindow(TrackedSegment segment) {
    Endpoint end = segment.sender;
    Endpoint peer = segment.receiver;
    boolean isClosed =
        end.window == 0 || (end.isWindowScaleKnown && bytesOf(end) < MIN_USEFUL_WINDOW);
    if (!isClosed || peer.hasSentFin) {
      reopen(segment, end);
    } else if (end.isWindowClosed) {
      requireNonNull(closures.of(end).occurrence).reportOngoing(segment.packet.time);
    } else if (segment.isPureAck() || peer.packetsWithData > 0) {
      close(segment);
    }
  }

  private void close(TrackedSegment segment) {
    Endpoint end = segment.sender;
    Connection connection = segment.connection;
    long now = segment.packet.time;
    // A SYN proxy closes the window until it has reached the server.
    if (segment.receiver.packetsWithData == 0 && segment.receiver.hasSentSyn) {
      return;
    }
    end.isWindowClosed = true;
    segment.receiver.excuseDataSoFar();
    closures.of(end).occurrence =
        new Occurrence(context, connection, end, ZeroWindowRule.KIND, connection.roleOf(end), now)
            .begin(now, 0);
  }

  private void reopen(TrackedSegment segment, Endpoint end) {
    if (end.isWindowClosed) {
      end.isWindowClosed = false;
      segment.connection.peerOf(end).lastProgressTime = segment.packet.time;
      requireNonNull(closures.of(end).occurrence).end(segment.packet.time);
    }
  }

  // Windows are scaled only if both SYNs have the option. The window of a SYN itself never is.
  private static void noteScale(TrackedSegment segment) {
    Packet syn = segment.packet;
    Endpoint sender = segment.sender;
    Endpoint receiver = segment.receiver;
    sender.windowScale =
        syn.windowScale != TcpOptions.NO_WINDOW_SCALE || syn.hasAllOptions
            ? syn.windowScale
            : UNKNOWN_SCALE;
    sender.window = syn.window;
    if (segment.acceptsSyn
        && sender.windowScale != UNKNOWN_SCALE
        && receiver.windowScale != UNKNOWN_SCALE) {
      boolean isScaled = sender.windowScale >= 0 && receiver.windowScale >= 0;
      for (Endpoint end : List.of(sender, receiver)) {
        end.windowScale = isScaled ? end.windowScale : 0;
        end.window = Math.max(1, end.window >> end.windowScale);
        end.isWindowScaleKnown = true;
      }
    }
  }

  private static long bytesOf(Endpoint end) {
    return (long) end.window << end.windowScale;
  }
}
