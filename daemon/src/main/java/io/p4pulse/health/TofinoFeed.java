package io.p4pulse.health;

import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.rtt.RttMeasurement;
import io.p4pulse.packet.Headers;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Decodes the digests of the Tofino profile, which samples all prefixes evenly. It also keeps their
 * rate within the budget.
 */
final class TofinoFeed implements Feed {
  static final String TABLE = "health.sampling";

  private static final String DIGEST = "health_sample_t";
  private static final int MAX_CONNECTIONS = 1 << 16;

  // The members of a digest.
  private static final int TIME = 1;
  private static final int SOURCE = 2;
  private static final int DESTINATION = 4;
  private static final int ID = 6;
  private static final int SEQUENCE = 7;
  private static final int HIGH = 8;
  private static final int SENT = 9;
  private static final int SHIFTS = 10;
  private static final int ROLE = 11;
  // A program that was built with an earlier release does not send this member.
  private static final int PORT = 12;

  // The bits of a role.
  private static final int TCP = 0x01;
  private static final int SYN = 0x02;
  private static final int DATA = 0x04;
  private static final int FIN = 0x08;
  private static final int ACK = 0x10;
  private static final int REQUEST = 0x20;
  private static final int ANSWER = 0x40;
  private static final int COUNTED = 0x80;
  private static final int RESET = TCP | ANSWER;
  private static final int CLOSED_WINDOW = TCP | ACK | ANSWER;

  private static final int FIRST_EPHEMERAL_PORT = 32_768;

  private final NamedCounts counts =
      new NamedCounts("health.tally", "p4pulse_health_", List.of(V1ModelFeed.SENT));
  private final Map<Integer, SampledConnection> connections = new LinkedHashMap<>(16, 0.75f, true);
  private final Headers packet = new Headers();
  private final SampleShares shares;
  private long nanosPerTick = 1;
  private int lastShifts;

  TofinoFeed(HealthSettings settings, WindowClock clock) {
    shares = new SampleShares(settings.reportsPerSecond(), clock);
  }

  @Override
  public NamedCounts counts() {
    return counts;
  }

  @Override
  public void attach(Switch target, Provisioning.Step onRestart) throws SwitchException {
    nanosPerTick = target.nanosPerTick();
    if (target.readRules(TABLE).isEmpty()) {
      onRestart.run();
    }
    target.enableDigest(DIGEST);
    target.setRules(TABLE, List.of(shares.rule()));
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    if (shares.retune(counts.totals().count(0))) {
      target.setRules(TABLE, List.of(shares.rule()));
    }
  }

  @Override
  public boolean owns(Digest digest) {
    return digest.name().equals(DIGEST)
        && (digest.members().size() == PORT + 1 || digest.members().size() == ROLE + 1);
  }

  @Override
  public VerdictDetails limits() {
    return VerdictDetails.OF_TOFINO;
  }

  @Override
  public void decode(List<BigInteger> members, Monitor monitor, Timeline timeline) {
    int[] words = members.stream().mapToInt(BigInteger::intValue).toArray();
    int role = words[ROLE];
    int draw = words[ID] >>> 16;
    long outOfSequenceWeight =
        SampleShares.weight(words[SHIFTS], SampleShares.OUT_OF_SEQUENCE, draw);
    long weight = SampleShares.weight(words[SHIFTS], SampleShares.CONNECTIONS, draw);
    if (SampleShares.shift(words[SHIFTS], SampleShares.CONNECTIONS)
        > SampleShares.shift(lastShifts, SampleShares.CONNECTIONS)) {
      // The sampling rate has fallen, so the answers to the waiting requests may no longer be
      // sampled.
      monitor.requests.pending.forget();
    }
    lastShifts = words[SHIFTS];

    packet.time = timeline.ofWrapping(words[TIME], nanosPerTick);
    packet.sourceHigh = high(words, SOURCE);
    packet.sourceLow = low(words, SOURCE);
    packet.destinationHigh = high(words, DESTINATION);
    packet.destinationLow = low(words, DESTINATION);
    // Of an IPv6 address the digest has only the upper half, so it names no host.
    packet.destinationPort = words.length > PORT && words[SOURCE] == 0 ? words[PORT] : 0;
    packet.kind = (role & TCP) != 0 ? Headers.Kind.TCP : Headers.Kind.DNS_QUERY;
    boolean closesWindow = (role & ~COUNTED) == CLOSED_WINDOW;
    Recorder recorder = monitor.recorderFor(packet, (role & DATA) != 0, (role & REQUEST) != 0);
    boolean isOutOfSequence = words[HIGH] != 0 && words[HIGH] != words[SEQUENCE];
    if ((role & COUNTED) != 0) {
      long packets = SampleShares.weight(words[SHIFTS], SampleShares.PACKETS, 0);
      recorder.onPackets(packets, (role & DATA) != 0 ? packets : 0);
    }
    shares.onDigest(
        (role & COUNTED) != 0,
        (isOutOfSequence || closesWindow) && outOfSequenceWeight != 0,
        weight != 0
            && (words[SENT] != 0 || (words[HIGH] == 0 && (role & ~COUNTED) != (TCP | ACK))));
    if (isOutOfSequence && outOfSequenceWeight != 0) {
      onOutOfSequence(words, outOfSequenceWeight, recorder);
    }
    if (closesWindow && outOfSequenceWeight != 0 && packet.destinationPort != 0) {
      Blame end = packet.destinationPort >= FIRST_EPHEMERAL_PORT ? Blame.SERVER : Blame.CLIENT;
      connection(words)
          .onClosedWindow(
              side(),
              words[SEQUENCE],
              new Host(packet.sourceHigh, packet.sourceLow),
              end,
              packet.time,
              recorder);
    }
    if (weight != 0) {
      onRequestOrAnswer(words, weight, monitor, recorder);
      onSampledConnection(words, weight, recorder);
    }
  }

  private void onOutOfSequence(int[] words, long weight, Recorder recorder) {
    if ((words[ROLE] & SYN) == 0) {
      connection(words)
          .onOutOfSequence(
              side(),
              packet.time,
              words[SEQUENCE],
              words[HIGH],
              (words[ROLE] & DATA) != 0,
              weight,
              recorder);
    } else if (words[HIGH] == words[SEQUENCE] + 1) {
      recorder.onNeedlessRetransmission(weight, false);
    }
  }

  private void onRequestOrAnswer(int[] words, long weight, Monitor monitor, Recorder recorder) {
    int role = words[ROLE] & ~COUNTED;
    boolean isDns = (role & TCP) == 0;
    long key =
        ((words[ID] + (isDns ? (long) (words[SEQUENCE] >>> 16) << 32 : 0)) * 0x9e3779b97f4a7c15L)
            >>> 16;
    if ((role & REQUEST) != 0) {
      PendingRequests.Pending first = monitor.requests.pending.get(key);
      if (first != null) {
        recorder.onRetry(key, isDns, first.request.time());
      } else if (words[HIGH] != words[SEQUENCE] + 1) {
        recorder.onRequest(weight, key, isDns);
      }
    } else if (isDns && packet.destinationPort != 0) {
      SampledRequests.onDnsReply(monitor, key, words[SEQUENCE] & 0xf, packet, recorder);
    } else if (role == RESET) {
      SampledRequests.onReset(monitor, key, packet, recorder);
    } else {
      recorder.onAnswer(key, isDns);
    }
  }

  private void onSampledConnection(int[] words, long weight, Recorder recorder) {
    int role = words[ROLE];
    if ((role & SYN) != 0) {
      connection(words).onSyn(side(), words[SEQUENCE]);
    } else if ((role & DATA) != 0 && words[HIGH] == 0 && connections.containsKey(words[ID])) {
      connection(words).onFirstData(side(), packet.time, words[SEQUENCE]);
    }
    long nanos = (words[TIME] - words[SENT]) * nanosPerTick;
    if (words[SENT] != 0 && nanos >= 0 && nanos <= RttMeasurement.LONGEST.toNanos()) {
      connection(words)
          .onAck(
              side(),
              Math.max(1, nanos),
              (role & SYN) != 0,
              (role & (DATA | FIN)) != 0,
              weight,
              recorder);
    }
  }

  private SampledConnection connection(int[] words) {
    if (connections.size() > MAX_CONNECTIONS) {
      connections.remove(connections.keySet().iterator().next());
    }
    return connections.computeIfAbsent(words[ID], id -> new SampledConnection());
  }

  // Which end sent the packet.
  private int side() {
    return packet.sourceHigh + packet.sourceLow < packet.destinationHigh + packet.destinationLow
        ? 0
        : 1;
  }

  private static long high(int[] words, int at) {
    return words[at] == 0 ? 0 : (long) words[at] << 32 | Integer.toUnsignedLong(words[at + 1]);
  }

  private static long low(int[] words, int at) {
    return words[at] == 0 ? 0xffffL << 32 | Integer.toUnsignedLong(words[at + 1]) : 0;
  }
}
