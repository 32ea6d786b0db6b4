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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** Decodes the digests of v1model's health.p4, which samples each prefix fairly. */
final class V1ModelFeed implements Feed {
  static final Count SENT =
      new Count(
          "reports_sent",
          "Traffic samples (digests) that the switch has sent to p4pulse for the health"
              + " measurement.");

  static final List<Count> COUNTS =
      List.of(
          SENT,
          new Count(
              "blocked_packets",
              "Packets that the switch could not sample for the health measurement, because they"
                  + " already sent another measurement's digest. It is 0 with the current P4"
                  + " program."),
          new Count(
              "unfollowed_packets",
              "TCP packets that the switch could not check for RTT, loss and reordering, because"
                  + " another connection occupied their slot (see health.slots)."));

  private static final String NAME = "health";
  private static final String DIGEST = "health_report_t";
  private static final String FOLLOW = "health.follow";
  private static final int MAX_DIRECTIONS = 1 << 14;
  private static final int QUARTERS = 4;

  private record Direction(Host source, int sourcePort, Host destination, int destinationPort) {}

  private final HealthSettings settings;
  private final PrefixSettings prefixes;
  private final NamedCounts counts = new NamedCounts("health.tally", "p4pulse_health_", COUNTS);
  private final Headers packet = new Headers();
  private final Duration slowResponse;
  private final Map<Direction, SampledDirection> directions = new LinkedHashMap<>(16, 0.75f, true);
  private final FollowWatchdog watchdog;
  private long nanosPerTick = 1;
  private boolean follows;

  /** If {@code slowResponse} is 0, the switch follows no connections. */
  V1ModelFeed(HealthSettings settings, PrefixSettings prefixes, Duration slowResponse) {
    this.slowResponse = slowResponse;
    this.settings = settings;
    this.prefixes = prefixes;
    watchdog = new FollowWatchdog(settings.reportsPerSecond());
  }

  List<RegisterNeed> needs() {
    return V1ModelRegisters.current(settings);
  }

  @Override
  public NamedCounts counts() {
    return counts;
  }

  @Override
  public void attach(Switch target, Provisioning.Step onRestart) throws SwitchException {
    nanosPerTick = target.nanosPerTick();
    boolean isCurrent = target.hasTable(FOLLOW + ".settings");
    follows = isCurrent && !slowResponse.isZero();
    Provisioning.apply(
        target,
        NAME,
        rule(target),
        isCurrent ? needs() : V1ModelRegisters.earlier(settings),
        onRestart,
        () -> target.enableDigest(DIGEST));
    if (isCurrent) {
      long ticks = follows ? Math.max(1, Provisioning.ticks(target, slowResponse)) : 0;
      target.setRules(FOLLOW + ".settings", List.of(Rule.settings(Map.of("slow_response", ticks))));
    }
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (watchdog.takeResetRequest() && follows) {
      target.clearRegister(FOLLOW + ".paces");
    }
  }

  @Override
  public boolean owns(Digest digest) {
    return digest.name().equals(DIGEST) && V1ModelReport.fits(digest.members());
  }

  @Override
  public VerdictDetails limits() {
    return follows ? VerdictDetails.OF_FOLLOWING_SWITCH : VerdictDetails.OF_SWITCH;
  }

  @Override
  public void decode(List<BigInteger> members, Monitor monitor, Timeline timeline) {
    V1ModelReport report = new V1ModelReport(members);
    report.describe(packet);
    packet.time = timeline.of(report.ticks() * nanosPerTick);
    long sourceLeg = report.sourceLegTicks() * nanosPerTick;
    long destinationLeg = report.destinationLegTicks() * nanosPerTick;
    boolean hasData = report.hasData() || (report.step() != 0 && packet.payloadLength > 1);
    Recorder recorder = monitor.recorderFor(packet, hasData, report.isRequest());
    if (report.packets() != 0) {
      recorder.onPackets(report.packets(), hasData ? report.packets() : 0);
    }
    if (report.irregularSegments() != 0) {
      onIrregular(
          report,
          new SampledDirection.Segment(
              packet.sequence,
              packet.payloadLength,
              packet.time,
              report.irregularSegments(),
              sourceLeg,
              destinationLeg),
          recorder);
    }
    if (report.legSamples() != 0) {
      recorder.onLegs(
          report.legSamples(), LegSample.of(report.freshLegs(), sourceLeg, destinationLeg));
    }
    if (report.requestKey() != 0) {
      onRequestOrAnswer(report, monitor, recorder);
    }
    if (report.step() != 0 && timeline.follower != null) {
      follow(report, timeline.follower);
    }
    watchdog.onDigest(report, packet.time);
  }

  private void onIrregular(
      V1ModelReport report, SampledDirection.Segment segment, Recorder recorder) {
    if (report.irregularity() == V1ModelReport.REPEATS_NEEDLESSLY) {
      recorder.onNeedlessRetransmission(segment.weight(), report.hasData());
    } else if (report.irregularity() == V1ModelReport.REPEATS) {
      direction().onRepeat(segment, recorder);
    } else if (!report.hasHeaders()) {
      recorder.onLateSegment(
          segment.weight(),
          report.waitedTicks() * nanosPerTick,
          segment.senderLeg(),
          segment.receiverLeg());
    } else {
      onNearHole(report.high(), segment, direction(), recorder);
    }
  }

  // If the digest that reported the hole was lost, the segment cannot be classified, and is
  // ignored.
  private static void onNearHole(
      int high, SampledDirection.Segment segment, SampledDirection direction, Recorder recorder) {
    if (Headers.after(segment.start(), high)) {
      direction.onHole(high, segment.start(), segment.time(), false);
    } else if (direction.hasHadHoles() && !direction.fillsHole(segment, recorder)) {
      if (segment.length() > 1) {
        direction.onRepeat(segment, recorder);
      } else {
        recorder.onNeedlessRetransmission(segment.weight(), segment.length() != 0);
      }
    }
  }

  private void onRequestOrAnswer(V1ModelReport report, Monitor monitor, Recorder recorder) {
    long key = report.requestKey();
    if (report.requests() != 0) {
      recorder.onRequest(report.requests(), key, report.isDns());
    } else if (report.isRequest()) {
      recorder.onRetry(key, report.isDns(), packet.time - report.waitedTicks() * nanosPerTick);
    } else if (report.isDns() && report.hasHeaders()) {
      SampledRequests.onDnsReply(monitor, key, report.dnsCode(), packet, recorder);
    } else if (packet.hasAny(Headers.RST)) {
      SampledRequests.onReset(monitor, key, packet, recorder);
    } else {
      recorder.onAnswer(key, report.isDns());
    }
  }

  private void follow(V1ModelReport report, Follower follower) {
    if (report.step() == V1ModelReport.FIRST) {
      follower.begin(
          packet,
          report.tcpHeader(),
          report.irregularity() == V1ModelReport.REPEATS
              ? OptionalInt.of(report.high())
              : OptionalInt.empty());
    } else {
      follower.accept(packet, report.tcpHeader(), report.step() == V1ModelReport.LAST);
    }
  }

  private SampledDirection direction() {
    if (directions.size() > MAX_DIRECTIONS) {
      directions.remove(directions.keySet().iterator().next());
    }
    Direction key =
        new Direction(
            new Host(packet.sourceHigh, packet.sourceLow),
            packet.sourcePort,
            new Host(packet.destinationHigh, packet.destinationLow),
            packet.destinationPort);
    return directions.computeIfAbsent(key, unused -> new SampledDirection());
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
            ((long) settings.reportsPerSecond() << epochBits) / second / QUARTERS,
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
