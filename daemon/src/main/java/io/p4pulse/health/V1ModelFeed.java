package io.p4pulse.health;

import com.google.common.math.LongMath;
import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.NamedCounts.Count;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.packet.Headers;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Decodes the digests of v1model's health.p4, which samples each prefix fairly. */
final class V1ModelFeed implements Feed {
  static final Count SENT = new Count("reports_sent", "Digests with a sample of the traffic.");

  static final List<Count> COUNTS =
      List.of(
          SENT,
          new Count(
              "blocked_packets",
              "Packets that could not be sampled, because they sent another digest."),
          new Count("unfollowed_packets", "TCP packets whose slot another connection held."));

  private static final String NAME = "health";
  private static final String DIGEST = "health_report_t";
  private static final List<String> SLOTS =
      List.of(
          "owners",
          "highs",
          "acks",
          "states",
          "timed_starts",
          "timed_ends",
          "timed_ats",
          "seens",
          "usuals",
          "latests",
          "candidates",
          "questions",
          "question_times",
          "sent.holes",
          "sent.hole_ends",
          "sent.hole_times");
  private static final List<String> SAMPLERS = List.of("packets", "troubles", "legs", "requests");

  // The members of a digest.
  private static final int TIME = 1;
  private static final int SOURCE = 2;
  private static final int DESTINATION = 3;
  private static final int FACTS = 4;
  private static final int SOURCE_LEG = 5;
  private static final int DESTINATION_LEG = 6;
  private static final int LATENESS = 7;
  private static final int REQUEST_KEY = 8;

  private static final int RETRANSMISSION = 1;
  private static final int NEEDLESS_RETRANSMISSION = 2;

  private final HealthSettings settings;
  private final PrefixSettings prefixes;
  private final NamedCounts counts = new NamedCounts("health.tally", "p4pulse_health_", COUNTS);
  private final Headers packet = new Headers();
  private long nanosPerTick = 1;

  V1ModelFeed(HealthSettings settings, PrefixSettings prefixes) {
    this.settings = settings;
    this.prefixes = prefixes;
  }

  List<RegisterNeed> needs() {
    List<RegisterNeed> needs =
        new ArrayList<>(
            RegisterNeed.of(
                NAME, SLOTS, settings.enabled() ? settings.slots() : 0, "health.slots"));
    SAMPLERS.forEach(
        sampler ->
            needs.addAll(
                RegisterNeed.of(
                    NAME + "." + sampler,
                    List.of("epochs", "loads"),
                    settings.enabled() ? settings.buckets() : 0,
                    "health.buckets")));
    return needs;
  }

  @Override
  public NamedCounts counts() {
    return counts;
  }

  @Override
  public void attach(Switch target, Provisioning.Step onRestart) throws SwitchException {
    nanosPerTick = target.nanosPerTick();
    Provisioning.apply(
        target, NAME, rule(target), needs(), onRestart, () -> target.enableDigest(DIGEST));
  }

  @Override
  public boolean owns(Digest digest) {
    return digest.name().equals(DIGEST) && digest.members().size() == REQUEST_KEY + 1;
  }

  @Override
  public void decode(List<BigInteger> members, Monitor monitor, Timeline timeline) {
    int facts = members.get(FACTS).intValue();
    long packets = weight(facts >> 24);
    long irregular = weight(facts >> 18);
    long legs = weight(facts >> 12);
    long requests = weight(facts >> 6);
    boolean hasData = (facts & 2) != 0;
    boolean isDns = (facts & 1) != 0;
    long sourceLeg = members.get(SOURCE_LEG).longValue() * nanosPerTick;
    long destinationLeg = members.get(DESTINATION_LEG).longValue() * nanosPerTick;
    long requestKey = members.get(REQUEST_KEY).longValue();

    packet.time = timeline.of(members.get(TIME).longValue() * nanosPerTick);
    packet.sourceHigh = members.get(SOURCE).shiftRight(Long.SIZE).longValue();
    packet.sourceLow = members.get(SOURCE).longValue();
    packet.destinationHigh = members.get(DESTINATION).shiftRight(Long.SIZE).longValue();
    packet.destinationLow = members.get(DESTINATION).longValue();

    Recorder recorder = monitor.recorderFor(packet, hasData, requests != 0);
    recorder.onPackets(packets, hasData ? packets : 0);
    if (irregular != 0) {
      switch (facts >> 4 & 3) {
        case RETRANSMISSION -> recorder.onRetransmission(irregular);
        case NEEDLESS_RETRANSMISSION -> recorder.onNeedlessRetransmission(irregular, hasData);
        default ->
            recorder.onLateSegment(
                irregular,
                members.get(LATENESS).longValue() * nanosPerTick,
                sourceLeg,
                destinationLeg);
      }
    }
    if (legs != 0) {
      recorder.onLegs(legs, LegSample.of(facts >> 2 & 3, sourceLeg, destinationLeg));
    }
    if (requests != 0) {
      recorder.onRequest(requests, requestKey, isDns);
    } else if (requestKey != 0) {
      recorder.onAnswer(requestKey, isDns);
    }
  }

  private static long weight(int bits) {
    return 1L << (bits & 63) >>> 1;
  }

  private Rule rule(Switch target) {
    long second = Math.max(1, Provisioning.ticks(target, Duration.ofSeconds(1)));
    int epochBits = LongMath.log2(second, RoundingMode.HALF_UP);
    return Rule.settings(
        Map.of(
            "slots",
            (long) settings.slots(),
            "buckets",
            (long) settings.buckets(),
            "budget",
            ((long) settings.reportsPerSecond() << epochBits) / second / SAMPLERS.size(),
            "millisecond",
            Provisioning.ticks(target, Duration.ofMillis(1)),
            "epoch_bits",
            (long) epochBits,
            "ipv4_host_bits",
            32L - prefixes.ipv4Length(),
            "ipv6_host_bits",
            128L - prefixes.ipv6Length()));
  }
}
