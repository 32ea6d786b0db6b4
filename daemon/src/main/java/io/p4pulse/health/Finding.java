package io.p4pulse.health;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import io.p4pulse.measure.Network;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One problem of one prefix while it is open. Times are in nanoseconds, on the {@link SteadyClock}.
 */
final class Finding {
  final FindingKind kind;
  final Prefix prefix;
  final long since;

  /**
   * The id stays the same for the life of the finding, and also when the problem returns soon after
   * it has ended.
   */
  final String id;

  private final Detector detector;
  private final Set<ConnectionEnds> examples = new LinkedHashSet<>();

  // What was known before a restart, until the detector has found the problem again.
  private @Nullable FindingRecord restored;
  private long detectedSince;

  Finding(FindingKind kind, Prefix prefix, Detector detector, long since) {
    this(
        kind,
        prefix,
        detector,
        since,
        idOf(kind.key() + " " + prefix.network().text() + " " + since));
  }

  /** Continues a finding from before a restart. */
  Finding(FindingKind kind, Prefix prefix, Detector detector, FindingRecord stored) {
    this(kind, prefix, detector, stored.since(), stored.id());
    restored = stored;
  }

  private Finding(FindingKind kind, Prefix prefix, Detector detector, long since, String id) {
    this.kind = kind;
    this.prefix = prefix;
    this.detector = detector;
    this.since = since;
    this.id = id;
    detectedSince = since;
  }

  static String idOf(String text) {
    return Hashing.farmHashFingerprint64().hashString(text, UTF_8).toString();
  }

  boolean awaitsConfirmation() {
    return restored != null;
  }

  /** Call this in each second in which the detector reports the problem. */
  void onDetected(long start) {
    if (restored != null) {
      restored = null;
      detectedSince = start;
    }
    if (examples.size() < Examples.MAX_KEPT) {
      prefix
          .examples()
          .of(kind, detectedSince, host())
          .limit(Examples.MAX_KEPT - examples.size())
          .forEach(examples::add);
    }
  }

  long lastSign() {
    return restored != null
        ? restored.lastSign()
        : Math.max(since, detector.evidence(detectedSince).lastSign());
  }

  @Nullable Host host() {
    if (restored == null) {
      return detector.evidence(detectedSince).host();
    }
    Network host = restored.host();
    return host == null ? null : Host.of(host);
  }

  /**
   * Returns the finding's current state, without the id of its incident. For the shift, see {@link
   * SteadyClock#shift}.
   */
  FindingRecord toRecord(boolean isOpen, long shift, Directory directory) {
    if (restored != null) {
      return restored.with(since - shift, lastSign() - shift, isOpen, "");
    }
    Evidence evidence = detector.evidence(detectedSince);
    Host host = evidence.host();
    Owner owner = host == null ? prefix.owner(directory) : directory.ownerOf(host.network());
    String address = host == null ? prefix.network().text() : host.text();
    return new FindingRecord(
        id,
        kind.key(),
        prefix.network(),
        host == null ? null : host.network(),
        owner,
        evidence.blame(),
        since - shift,
        Math.max(since, evidence.lastSign()) - shift,
        isOpen,
        evidence.signs(),
        evidence.figure(),
        evidence.sentence(owner.label(address)),
        evidence.advice(address),
        evidence.figures(),
        examples.stream()
            .filter(each -> host == null || each.has(host))
            .map(ConnectionEnds::describe)
            .toList(),
        "");
  }
}
