package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Document;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Detects that the leg to a prefix, or to one of its hosts, has risen above its baseline. A leg is
 * the round trip from the tap to one end of a connection.
 */
@Internal
public final class DelayRiseDetector implements Detector {
  public static final FindingKind KIND =
      new FindingKind(
          "delay_rise",
          "increased delay",
          DelayRiseDetector::new,
          DelayRiseDetector::observed,
          List.of());

  private static final float MIN_SHARE_OF_PREFIX = 0.3f;

  // The delay of a single host varies more, above all over Wi-Fi.
  private static final float MIN_SHARE_OF_HOST = 1;
  private static final float MIN_SECONDS_OF_HOST = 0.03f;

  private record RiseEvidence(LegBaseline.Rise rise, @Nullable Host host) implements Evidence {
    @Override
    public long lastSign() {
      return rise.lastSign();
    }

    @Override
    public long signs() {
      return rise.signs();
    }

    @Override
    public Figure figure() {
      return Figure.duration(nanos(rise.during()));
    }

    @Override
    public Document figures() {
      return Document.EMPTY
          .with("rtt_before_seconds", Phrases.seconds(nanos(rise.before())))
          .with("rtt_during_seconds", Phrases.seconds(nanos(rise.during())))
          .with("seconds_with_samples", rise.signs());
    }

    @Override
    public String sentence(String subject) {
      return "RTT rose from %s to %s, between this monitor and %s"
          .formatted(
              Phrases.duration(nanos(rise.before())),
              Phrases.duration(nanos(rise.during())),
              subject);
    }

    @Override
    public String advice(String subject) {
      return "Look for a route change or a congested link towards %s, for example with mtr."
          .formatted(subject);
    }

    private static long nanos(float seconds) {
      return Math.round(seconds * 1e9);
    }
  }

  private final DetectorContext context;
  private final LegBaselines ofPrefix = new LegBaselines();

  // The hosts that have a rise of their own. Most prefixes never have one.
  private Map<Host, LegBaselines> risenHosts = Map.of();

  // For the latest finding: which hosts had raised samples, and the rise of single hosts.
  private final Majority<Host> raisedHosts = new Majority<>();
  private LegBaseline.Rise riseOfHosts = LegBaseline.Rise.NONE;
  private OptionalLong openSinceOfHosts = OptionalLong.empty();
  private boolean isPrefixRaised;
  private long lastOpen;

  private DelayRiseDetector(DetectorContext context) {
    this.context = context;
  }

  @Override
  public boolean onLeg(MonitorEvent.HostLeg sample) {
    LegBaselines baselines = context.hostDelays.of(sample.host(), sample.time());
    LegBaseline.MinRise minRise =
        new LegBaseline.MinRise(Math.max(minRiseSeconds(), MIN_SECONDS_OF_HOST), MIN_SHARE_OF_HOST);
    if (baselines == null || !baselines.judge(sample, minRise)) {
      return false;
    }
    boolean hasRisen = baselines.openSince().isPresent();
    if (hasRisen) {
      risenHosts = risenHosts.isEmpty() ? new LinkedHashMap<>() : risenHosts;
      risenHosts.put(sample.host(), baselines);
    }
    // When the whole prefix has risen, every host counts as affected, unless its own baseline shows
    // that its delay is normal.
    boolean isAffected = hasRisen || (isPrefixRaised && !baselines.isUsual());
    if (isAffected) {
      raisedHosts.add(sample.host(), 1);
      lastOpen = Math.max(lastOpen, sample.time());
    }
    return isAffected;
  }

  // Only the baselines of risen hosts are saved. Other hosts soon learn theirs again, but a risen
  // host would learn the raised delay as its baseline.
  @Override
  public void saveBaselines(Network prefix, BiConsumer<Network, float[]> store) {
    if (ofPrefix.hasPast()) {
      store.accept(prefix, ofPrefix.save());
    }
    risenHosts.forEach((host, baselines) -> store.accept(host.network(), baselines.save()));
  }

  @Override
  public void restoreBaseline(float[] saved) {
    ofPrefix.restore(saved);
  }

  @Override
  public void judge(Summary second, long now) {
    ofPrefix.judge(
        second.handshakeLegs,
        second.legs,
        new LegBaseline.MinRise(minRiseSeconds(), MIN_SHARE_OF_PREFIX),
        now);
    isPrefixRaised = ofPrefix.openSince().isPresent();
    if (now - lastOpen > RESUMES_WITHIN && openSince().isEmpty()) {
      raisedHosts.clear();
      riseOfHosts = LegBaseline.Rise.NONE;
    }
    if (!risenHosts.isEmpty()) {
      followRisenHosts(now);
    }
    lastOpen = openSince().isPresent() ? now : lastOpen;
  }

  @Override
  public OptionalLong openSince() {
    return Detector.earlier(ofPrefix.openSince(), openSinceOfHosts);
  }

  @Override
  public Evidence evidence(long since) {
    Host host = raisedHosts.value();
    LegBaseline.Rise ofAll = ofPrefix.rise(since);
    return new RiseEvidence(
        host == null ? ofAll.orBetter(riseOfHosts, since) : riseOfHosts.orBetter(ofAll, since),
        host);
  }

  private static String observed(Signs signs, String subject) {
    String peak = Phrases.duration(signs.longest);
    return signs.latestBaseRtt == 0
        ? "RTT to %s was up to %s, which is more than distance explains".formatted(subject, peak)
        : "RTT to %s rose to %s for a while, from a minimum of %s"
            .formatted(subject, peak, Phrases.duration(signs.latestBaseRtt));
  }

  private float minRiseSeconds() {
    return (float) context.settings().minDelayRise().toNanos() / 1e9f;
  }

  private void followRisenHosts(long now) {
    openSinceOfHosts = OptionalLong.empty();
    for (LegBaselines baselines : risenHosts.values()) {
      baselines.onTime(now);
      OptionalLong since = baselines.openSince();
      if (since.isPresent()) {
        openSinceOfHosts = Detector.earlier(openSinceOfHosts, since);
        riseOfHosts = baselines.rise(since.getAsLong()).orBetter(riseOfHosts, since.getAsLong());
      }
    }
    risenHosts.values().removeIf(baselines -> baselines.openSince().isEmpty());
  }
}
