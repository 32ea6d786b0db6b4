package io.p4pulse.exact;

import io.p4pulse.health.DelayRiseDetector;
import io.p4pulse.health.QueueingRule;
import io.p4pulse.health.Sign;
import io.p4pulse.health.SteadyClock;
import java.time.Duration;

/**
 * Finds connections that keep a queue full: their data flows without pause, and a leg stays far
 * above the minimum that it has had in the connection. The handshake is not used for that minimum,
 * since a proxy may have answered it.
 */
final class QueueAnalyzer implements Analyzer {
  // A queueing delay of OBSERVED_DELAY or more gives an observation. From LONG_DELAY on, it may
  // give a finding.
  private static final long OBSERVED_DELAY = Duration.ofMillis(40).toNanos();
  private static final long LONG_DELAY = Duration.ofMillis(100).toNanos();

  private static final int MIN_BYTES_PER_ROUND_TRIP = 5000;

  /** About one second of a connection whose leg to one end is raised. */
  private static final class Interval {
    boolean isOpen;
    long start;
    long bytesAtStart;
    long idleTime;
    long samples;
    long sumOfLegs;
  }

  private final ShardContext context;
  private final PerEndpoint<Interval> intervals;

  QueueAnalyzer(ShardContext context) {
    this.context = context;
    intervals = context.perEndpoint(Interval::new);
  }

  @Override
  public void analyze(TrackedSegment segment) {
    if (segment.hasNewData()) {
      noteIdleTime(segment, segment.sender);
      noteIdleTime(segment, segment.receiver);
    }
    if (segment.legSample != 0) {
      onSample(segment);
    }
  }

  // A pause of a third of the leg lets a good part of any queue drain.
  private void noteIdleTime(TrackedSegment data, Endpoint end) {
    Interval interval = intervals.ifPresent(end);
    if (interval != null) {
      long pause =
          data.packet.time - Math.max(data.sender.lastDataTime, data.receiver.lastDataTime);
      interval.idleTime += 3 * pause > end.legToPeer.leg() ? pause : 0;
    }
  }

  private void onSample(TrackedSegment segment) {
    Endpoint end = segment.receiver;
    long leg = segment.legSample;
    // It takes two samples to lower the minimum leg, so that a single wrong sample cannot.
    if (end.previousLeg != 0) {
      long confirmed = Math.max(leg, end.previousLeg);
      end.minLeg = end.minLeg == 0 ? confirmed : Math.min(end.minLeg, confirmed);
    }
    end.previousLeg = leg;
    boolean isRaised = end.minLeg != 0 && leg >= end.minLeg + OBSERVED_DELAY;
    Interval interval = isRaised ? intervals.of(end) : intervals.ifPresent(end);
    if (interval == null) {
      return;
    }
    long bytes = segment.sender.bytes + end.bytes;
    if (interval.isOpen && segment.packet.time - interval.start >= SteadyClock.SECOND) {
      interval.isOpen = false;
      judge(segment, interval, bytes - interval.bytesAtStart);
    }
    if (!interval.isOpen && isRaised) {
      interval.isOpen = true;
      interval.start = segment.packet.time;
      interval.bytesAtStart = bytes;
      interval.idleTime = 0;
      interval.samples = 0;
      interval.sumOfLegs = 0;
    }
    interval.samples++;
    interval.sumOfLegs += leg;
  }

  private void judge(TrackedSegment segment, Interval interval, long bytes) {
    long length = segment.packet.time - interval.start;
    long otherLeg = segment.sender.legToPeer.leg();
    long baseRtt = segment.receiver.minLeg + otherLeg;
    long rtt = interval.sumOfLegs / interval.samples + otherLeg;
    boolean isLoaded =
        4 * interval.idleTime < length
            && (double) bytes * (double) rtt >= MIN_BYTES_PER_ROUND_TRIP * (double) length;
    long delay = rtt - baseRtt;
    long minRise = context.settings.given().findings().minDelayRise().toNanos();
    boolean isLong = delay >= Math.max(Math.max(LONG_DELAY, minRise), baseRtt);
    if (isLoaded ? delay >= Math.max(OBSERVED_DELAY, baseRtt / 2) : isLong) {
      // Without load the sign is weak. Only a comparison with the prefix's baseline can then give a
      // finding.
      Sign sign = segment.signAtSender(isLoaded ? QueueingRule.KIND : DelayRiseDetector.KIND);
      segment
          .recorder()
          .onSign(
              sign.since(interval.start)
                  .taking(rtt)
                  .withBaseRtt(baseRtt)
                  .weak(!isLoaded || !isLong));
    }
  }
}
