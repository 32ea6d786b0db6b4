package io.p4pulse.exact;

import io.p4pulse.exact.TrackedSegment.Novelty;
import io.p4pulse.packet.Headers;

/**
 * Determines how a connection spent its time. Each pause between two packets is attributed to what
 * held the connection back: a full window, or loss recovery. If neither did, the pause counts for
 * the network for as long as a reaction could still be on its way, and after that for the end that
 * had to act.
 */
final class TimeAnalyzer implements Analyzer {
  @Override
  public void analyze(TrackedSegment segment) {
    Connection connection = segment.connection;
    TimeSpent spent = connection.timeSpent;
    Endpoint sender = segment.sender;
    Endpoint receiver = segment.receiver;
    long now = segment.packet.time;
    if (connection.wasReset && !segment.isFirstClose) {
      return;
    }
    if (spent.isWindowFull) {
      spent.spendUntil(now, Activity.WINDOW);
    } else if (spent.isRecovering
        || (segment.isOld() && (segment.hasData() || connection.isUnanswered))) {
      spent.spendUntil(now, Activity.RECOVERY);
    } else {
      spendPause(segment, spent);
    }
    if (segment.hasData()) {
      spent.onData();
    } else if (segment.revealsHole) {
      spent.onUnseenData(sender == connection.clientEnd());
    }
    if (segment.novelty != Novelty.NONE || segment.advancesAck) {
      spent.roundTripEnd = Math.max(spent.roundTripEnd, now + sender.legToPeer.leg());
    }
    spent.isRecovering = isRecovering(sender) || isRecovering(receiver);
    spent.isWindowFull =
        sender.isWindowClosed
            || receiver.isWindowClosed
            || (!spent.isRecovering
                && (WindowAnalyzer.isFull(sender, receiver)
                    || WindowAnalyzer.isFull(receiver, sender)));
  }

  private static void spendPause(TrackedSegment segment, TimeSpent spent) {
    long now = segment.packet.time;
    long leg = segment.receiver.legToPeer.leg();
    boolean isPromptReaction =
        segment.packet.hasAny(Headers.SYN)
            || segment.refusesSyn
            || (segment.isPureAck()
                && (leg == 0 || segment.legSample != 0 || segment.sender.packets <= 2));
    // The estimate of the leg is an average, so a little more still counts as the network's.
    if (isPromptReaction || now <= spent.roundTripEnd + leg / 4) {
      spent.spendUntil(now, Activity.NETWORK);
    } else {
      spent.spendUntil(spent.roundTripEnd, Activity.NETWORK);
      spent.spendUntil(now, leg == 0 ? Activity.UNKNOWN : endThatHadToAct(segment));
    }
  }

  private static Activity endThatHadToAct(TrackedSegment segment) {
    Connection connection = segment.connection;
    if (segment.hasData() || (segment.isPureAck() && segment.advancesAck)) {
      return segment.sender == connection.clientEnd() ? Activity.CLIENT : Activity.SERVER;
    }
    return connection.exchange.isWaiting && connection.exchange.responses == 0
        ? Activity.SERVER
        : Activity.CLIENT;
  }

  private static boolean isRecovering(Endpoint sender) {
    return sender.isRetransmitting || sender.hasMissingData;
  }
}
