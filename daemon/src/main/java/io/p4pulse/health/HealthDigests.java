package io.p4pulse.health;

import io.p4pulse.measure.WindowClock;
import io.p4pulse.packet.Headers;
import java.math.BigInteger;
import java.time.Instant;
import java.util.List;

/** Unpacks health_report_t, and ties the switch's clock to the time of day. */
final class HealthDigests {
  static final int MEMBERS = 9;

  private static final int NUMBER = 0;
  private static final int TIME = 1;
  private static final int SOURCE = 2;
  private static final int DESTINATION = 3;
  private static final int FACTS = 4;
  private static final int SOURCE_LEG = 5;
  private static final int DESTINATION_LEG = 6;
  private static final int LATENESS = 7;
  private static final int QUESTION = 8;

  private static final int REPEAT = 1;
  private static final int IDLE_REPEAT = 2;

  // A clock that is past the year 2000 tells the time of day. Any other counts from its start.
  private static final long YEAR_2000 = 946_684_800 * Watch.SECOND;
  private static final long LARGEST_DRIFT = 10 * Watch.SECOND;
  // Digests may be on their way for so long.
  private static final long LAG = 2 * Watch.SECOND;

  private final Health health;
  private final WindowClock clock;
  private final Headers packet = new Headers();
  private long offset;
  private long lastNumber;
  private boolean hasNews;
  private long quietSince;
  private long quietFrom;

  HealthDigests(Health health, WindowClock clock) {
    this.health = health;
    this.clock = clock;
  }

  void add(List<BigInteger> members, long nanosPerTick) {
    long number = members.get(NUMBER).longValue();
    if (number != lastNumber + 1) {
      // The lost ones may have been answers.
      health.questions.forget();
    }
    lastNumber = number;
    hasNews = true;

    int facts = members.get(FACTS).intValue();
    long packets = weight(facts >> 24);
    long troubles = weight(facts >> 18);
    long legs = weight(facts >> 12);
    long requests = weight(facts >> 6);
    boolean hasData = (facts & 2) != 0;
    boolean isDns = (facts & 1) != 0;
    long sourceLeg = members.get(SOURCE_LEG).longValue() * nanosPerTick;
    long destinationLeg = members.get(DESTINATION_LEG).longValue() * nanosPerTick;
    long question = members.get(QUESTION).longValue();

    describe(members, nanosPerTick);
    health.begin(packet, hasData, requests != 0);
    health.onPacket(packets, hasData);
    if (troubles != 0) {
      switch (facts >> 4 & 3) {
        case REPEAT -> health.onRepeat(troubles);
        case IDLE_REPEAT -> health.onIdleRepeat(troubles, hasData);
        default ->
            health.onLate(
                troubles,
                members.get(LATENESS).longValue() * nanosPerTick,
                sourceLeg,
                destinationLeg);
      }
    }
    if (legs != 0) {
      health.onLegs(legs, facts >> 2 & 3, sourceLeg, destinationLeg);
    }
    if (requests != 0) {
      health.onRequest(requests, question, isDns);
    } else if (question != 0) {
      health.onAnswer(question, isDns);
    }
  }

  /** Time passes also when no packet does. */
  void onPoll() {
    if (hasNews) {
      quietSince = clock.nanos();
      quietFrom = packet.time;
    } else if (quietFrom != 0 && !clock.isOfCapture()) {
      health.advance(quietFrom + clock.nanos() - quietSince - LAG);
    }
    hasNews = false;
  }

  /**
   * The same by a capture's clock, which may be far ahead of the digests. Call it when all have
   * come.
   */
  void onCaughtUp() {
    if (clock.isOfCapture()) {
      health.advance(nanosOf(clock.instant()) - LAG);
    }
    if (clock.isStopped()) {
      health.flush();
    }
  }

  private void describe(List<BigInteger> members, long nanosPerTick) {
    long time = members.get(TIME).longValue() * nanosPerTick;
    if (!clock.isOfCapture() && time < YEAR_2000) {
      long host = nanosOf(clock.instant());
      offset = Math.abs(time + offset - host) > LARGEST_DRIFT ? host - time : offset;
      time += offset;
    }
    packet.time = time;
    packet.sourceHigh = members.get(SOURCE).shiftRight(Long.SIZE).longValue();
    packet.sourceLow = members.get(SOURCE).longValue();
    packet.destinationHigh = members.get(DESTINATION).shiftRight(Long.SIZE).longValue();
    packet.destinationLow = members.get(DESTINATION).longValue();
  }

  private static long weight(int bits) {
    return 1L << (bits & 63) >>> 1;
  }

  private static long nanosOf(Instant instant) {
    return instant.getEpochSecond() * Watch.SECOND + instant.getNano();
  }
}
