package io.p4pulse.health;

import com.google.common.collect.Iterables;
import io.p4pulse.measure.AddressSet;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.packet.Headers;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the recent history of each prefix, and turns it into findings. A source names a packet with
 * {@link #begin}, and then says what that packet showed. A weight is how many it stands for. Times
 * are in nanoseconds, and a leg is the round trip from the tap to one end, or 0 if that is unknown.
 */
public final class Health {
  /** The bits that say which legs a packet has measured anew. */
  public static final int SOURCE_LEG = 2;

  public static final int DESTINATION_LEG = 1;

  /** A horizon that drops nothing. */
  public static final Duration FOREVER = ChronoUnit.MILLENNIA.getDuration();

  // With no RTT to go by, a segment that comes later than half of this was sent again.
  private static final long ASSUMED_PATH = 6_000_000;
  private static final long SHORTEST_FAR_LEG = 1_000_000;
  private static final int NEAR_RATIO = 4;
  // A packet that is earlier than this shows a step of the clock. Any other was merely delayed.
  private static final long STEP_BACK = 10 * Watch.SECOND;

  final PrefixTable table;
  final History whole;
  final Paths paths = new Paths();
  final Findings findings = new Findings();
  final Questions questions = new Questions(this::onVerdict);
  long samples;
  long oneLegSamples;
  long second = -1;

  /** It never steps back. After a step of the real clock, it differs from that by the shift. */
  long now;

  long shift;

  // Stands for every prefix that has no room. Nobody reads it.
  private final Prefix nowhere = new Prefix(0, 0, 0, 0);
  private final List<Prefix> active = new ArrayList<>();
  private @Nullable AddressSet localNetworks;
  private long secondEnd;
  private boolean hasSeenAnswer;

  // Of the packet at hand.
  Prefix source = nowhere;
  Prefix destination = nowhere;

  /** With no local networks it infers them. It keeps so much of the past. */
  public Health(PrefixSettings settings, List<Network> localNetworks, Duration horizon) {
    table = new PrefixTable(settings, horizon.toSeconds());
    whole = new History(History.Grain.WHOLE, horizon.toSeconds());
    setLocalNetworks(localNetworks);
  }

  /** Only a packet with data, or a request, can take the place of another prefix. */
  public void begin(Headers packet, boolean hasData, boolean asks) {
    advance(packet.time);
    setSource(packet.sourceHigh, packet.sourceLow, hasData);
    setDestination(packet.destinationHigh, packet.destinationLow, hasData || asks);
  }

  /** A step of {@link #begin}, after {@link #advance}. */
  public void setSource(long high, long low, boolean mayEvict) {
    source = find(high, low, mayEvict);
  }

  /** Its last step. */
  public void setDestination(long high, long low, boolean mayEvict) {
    destination = find(high, low, mayEvict);
  }

  /** A TCP packet. */
  public void onPacket(long weight, boolean hasData) {
    onPackets(weight, hasData ? weight : 0);
  }

  /** So many TCP packets, of which so many have data. */
  public void onPackets(long packets, long segments) {
    whole.open.packets += packets;
    whole.open.segments += segments;
    count(source, packets, segments);
    if (destination != source) {
      count(destination, packets, segments);
    }
    countPeers(packets, segments, 0);
    source.weight += segments;
    destination.weight += segments;
    source.sent += segments;
    destination.received += segments;
  }

  /** Data that the tap has seen before, and not yet seen acknowledged. */
  public void onRepeat(long weight) {
    whole.open.retransmitted += weight;
    destination.tally.retransmitted += weight;
    destination.lossTowards.onEvent(now, weight);
  }

  /** Any other segment that comes again, which is no sign of loss. */
  public void onIdleRepeat(long weight, boolean hasData) {
    whole.open.retransmitted += weight;
    (hasData ? source : destination).tally.retransmitted += weight;
  }

  /**
   * A segment that was missing for so long. Returns whether it was sent again, or only overtaken.
   */
  public boolean onLate(long weight, long lateness, long sourceLeg, long destinationLeg) {
    long known = sourceLeg + destinationLeg;
    long path =
        sourceLeg != 0 && destinationLeg != 0
            ? known
            : Math.max(known, source.path != 0 && !isLocal(source) ? source.path : ASSUMED_PATH);
    // The sender learns of a hole, and its answer gets here, no sooner than in a round trip.
    if (lateness > path / 2) {
      whole.open.retransmitted += weight;
      source.tally.retransmitted += weight;
      source.lossFrom.onEvent(now, weight);
      return true;
    }
    whole.open.reordered += weight;
    source.tally.reordered += weight;
    source.reordering.onEvent(now, weight);
    return false;
  }

  /**
   * Legs without the ends' own waits. Returns the path's round trip if they give one, or else 0.
   */
  public long onLegs(long weight, int fresh, long sourceLeg, long destinationLeg) {
    hasSeenAnswer = true;
    long path =
        (fresh & SOURCE_LEG) == 0 ? 0 : onLeg(source, sourceLeg, destination, destinationLeg);
    if ((fresh & DESTINATION_LEG) != 0) {
      path = Math.max(path, onLeg(destination, destinationLeg, source, sourceLeg));
    }
    if (path != 0) {
      samples++;
      oneLegSamples += sourceLeg == 0 || destinationLeg == 0 ? 1 : 0;
      paths.add(path, (double) weight);
      addPath(whole.open, path, weight);
      addPath(source.tally, path, weight);
      if (destination != source) {
        addPath(destination.tally, path, weight);
      }
      countPeers(0, 0, 1);
      source.path = path;
      destination.path = path;
    }
    return path;
  }

  /** A first SYN or DNS query. The key is a hash that its answer has too. */
  public void onRequest(long weight, long key, boolean isDns) {
    // Where only one direction passes, the asker's ACK shows that a SYN was answered. DNS has none.
    if (hasSeenAnswer || !isDns) {
      destination.weight += weight;
      questions.ask(key, destination, now, weight);
    }
  }

  /** Needs no {@link #begin}. */
  public void onAnswer(long key, boolean isDns) {
    hasSeenAnswer |= isDns;
    questions.answer(key);
  }

  /** Judges what has come of the second at hand, as at the end of a capture. */
  public void flush() {
    Set<Prefix> silent =
        findings.troubled().isEmpty() ? Set.of() : new LinkedHashSet<>(findings.troubled());
    for (Prefix prefix :
        Iterables.concat(active, Iterables.filter(silent, each -> each.second != second))) {
      if (!prefix.isEvicted) {
        prefix.judge(now);
        findings.update(prefix, now, shift);
      }
    }
  }

  /** What it knows now, of all its past. */
  public List<Report> reports() {
    return new Views(this, null, 0).reports(List.of());
  }

  public boolean hasLostPrefixes() {
    return table.evicted + table.refused > 0;
  }

  /** Its own counts. */
  public Document describe() {
    return Document.EMPTY
        .with("tracked_prefixes", table.all().size())
        .with("evicted_prefixes", table.evicted)
        .with("refused_reports", table.refused)
        .with("skipped_requests", questions.skipped)
        .with("dropped_findings", findings.dropped);
  }

  /** Takes a packet's time. One far in the past is taken for a step of the clock, and followed. */
  public void advance(long time) {
    if (now - (time + shift) > STEP_BACK) {
      followClockStep(time + shift - now);
    }
    waitUntil(time);
  }

  /** Lets time pass without a packet. */
  void waitUntil(long time) {
    now = Math.max(now, time + shift);
    if (now >= secondEnd) {
      nextSecond();
    }
  }

  /** The real clock has jumped by so much, though no time has passed. */
  void followClockStep(long nanos) {
    // Whole seconds, so that the points of the history still begin on whole seconds.
    shift -= Math.round(nanos / 1e9) * Watch.SECOND;
  }

  /** Prefixes of another length start afresh, and their findings end. The totals go on. */
  void setPrefixes(PrefixSettings settings) {
    if (!table.hasLengthsOf(settings)) {
      questions.forget();
      findings.endAll(now, shift);
      active.clear();
    }
    table.configure(settings);
  }

  /** Takes the prefixes of the next packet, unless a search for either would change anything. */
  boolean resume(@Nullable Prefix from, @Nullable Prefix to) {
    if (from == null
        || to == null
        || from.second != second
        || to.second != second
        || from.isEvicted
        || to.isEvicted) {
      return false;
    }
    source = from;
    destination = to;
    return true;
  }

  void setLocalNetworks(List<Network> networks) {
    localNetworks = networks.isEmpty() ? null : new AddressSet(networks);
  }

  boolean infersLocalSide() {
    return localNetworks == null;
  }

  boolean isLocal(Prefix prefix) {
    return localNetworks == null ? prefix.nearness > 0 : prefix.isListed;
  }

  private void nextSecond() {
    questions.expire(now);
    flush();
    active.clear();
    second = now / Watch.SECOND;
    secondEnd = (second + 1) * Watch.SECOND;
    whole.moveTo(second);
  }

  private Prefix find(long high, long low, boolean mayEvict) {
    Prefix prefix = table.find(high, low, mayEvict, second);
    if (prefix == null) {
      return nowhere;
    }
    if (prefix.second != second) {
      wake(prefix, high, low);
    }
    return prefix;
  }

  private void wake(Prefix prefix, long high, long low) {
    prefix.isListed = localNetworks != null && localNetworks.holds(high, low);
    touch(prefix);
  }

  private void touch(Prefix prefix) {
    if (prefix.second != second && prefix != nowhere && !prefix.isEvicted) {
      prefix.moveTo(second);
      // A flood may evict prefixes faster than seconds pass.
      if (active.size() > 2 * table.all().size()) {
        active.removeIf(each -> each.isEvicted);
      }
      active.add(prefix);
    }
  }

  private long onLeg(Prefix end, long leg, Prefix other, long otherLeg) {
    end.weight++;
    end.rise.onLeg(now, leg / 1e9f, otherLeg / 1e9f);
    long rest = otherLeg != 0 || other == end ? otherLeg : (long) (other.rise.usualLeg() * 1e9);
    if (rest == 0 && !isFar(end, leg, other)) {
      return 0;
    }
    if (leg > NEAR_RATIO * rest) {
      end.nearness--;
      other.nearness++;
    }
    // A short leg says little that is new of the path.
    return NEAR_RATIO * leg >= rest ? leg + rest : 0;
  }

  // Whether one leg may stand for the path, because the other end is beside the tap.
  private boolean isFar(Prefix end, long leg, Prefix other) {
    if (!infersLocalSide() || isLocal(end) || isLocal(other)) {
      return isLocal(other) && !isLocal(end);
    }
    return leg >= SHORTEST_FAR_LEG
        && other.nearness == 0
        && !(end.isPrivate() && !other.isPrivate());
  }

  private void onVerdict(Prefix asked, long time, long weight, boolean isAnswered) {
    touch(asked);
    whole.open.requests += weight;
    asked.tally.requests += weight;
    asked.unanswered.trials += weight;
    if (!isAnswered) {
      whole.open.unanswered += weight;
      asked.tally.unanswered += weight;
      asked.unanswered.onEvent(time, weight);
    }
  }

  private void countPeers(long packets, long segments, long samples) {
    boolean countsTwice = source != destination && source != nowhere && destination != nowhere;
    int common = countsTwice ? source.bitsInCommonWith(destination) : Peers.COUNTED_ONCE;
    source.peers.add(common, packets, segments, samples);
    if (destination != source) {
      destination.peers.add(common, packets, segments, samples);
    }
  }

  private static void count(Prefix prefix, long packets, long segments) {
    prefix.packets += packets;
    prefix.segments += segments;
  }

  private static void addPath(Tally tally, long nanos, long weight) {
    tally.samples++;
    tally.rtt.add(nanos / 1e9f, (float) weight);
  }
}
