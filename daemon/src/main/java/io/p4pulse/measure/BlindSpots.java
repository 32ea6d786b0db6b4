package io.p4pulse.measure;

import com.google.errorprone.annotations.FormatMethod;
import com.google.errorprone.annotations.FormatString;
import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Explains why a large part of the traffic gives no samples, and what the operator can do about it.
 * The causes are inferred from the counters in the measurements' reports.
 */
public final class BlindSpots {
  /** All causes that can be reported. */
  public static final List<String> CAUSES =
      List.of("one_direction", "tunnel", "copies", "snap_length", "malformed", "other_protocol");

  /** Completes a sentence about packets that were skipped as {@code truncated}. */
  @Internal
  public static final String TRUNCATED_ADVICE =
      "are truncated within their headers; capture with a snap length of at least 128 bytes, or"
          + " 256 for tunneled traffic";

  /** Completes a sentence about packets that were skipped as {@code short_frame}. */
  @Internal
  public static final String SHORT_FRAME_ADVICE =
      "are shorter than their IP header says; if a mirror port or a tool truncated them, set"
          + " switch.truncated_frames to true in a config file";

  private static final double SIGNIFICANT_SHARE = 0.1;
  private static final int MIN_PACKETS = 10;
  private static final int MIN_UNANSWERED = 50;

  private static final List<Spot> UNOPENED =
      List.of(
          new Spot(
              "too_deep",
              "are nested in more than two tunnels, or have too many labels; capture at a point"
                  + " with fewer layers of encapsulation"),
          new Spot(
              "turned_off",
              "are in a type of tunnel that the config does not decapsulate; add that type to"
                  + " tunnels.open"),
          new Spot(
              "encrypted",
              "are in an encrypted tunnel or on an encrypted link; capture at a point where they"
                  + " are not encrypted"),
          new Spot(
              "unsupported",
              "are in a tunnel that p4pulse cannot decapsulate, such as L2TP; capture outside the"
                  + " tunnel"));

  /** One cause of unmeasured traffic. The advice is a sentence without a final full stop. */
  public record Spot(String cause, String advice) {
    public Document describe() {
      return Document.EMPTY.with("cause", cause).with("advice", advice);
    }
  }

  private final Map<String, Long> counts;
  private final Map<String, Long> before;
  private final List<Spot> spots = new ArrayList<>();

  private BlindSpots(Map<String, Long> counts, Map<String, Long> before) {
    this.counts = counts;
    this.before = before;
  }

  /**
   * Collects the integer fields of the reports and their nested objects, but not those in lists.
   * The keys are paths such as {@code packets.total}.
   */
  public static Map<String, Long> counts(List<Report> reports) {
    Map<String, Long> counts = new HashMap<>();
    reports.forEach(report -> collect(report.name(), report.document(), counts));
    return counts;
  }

  /** Finds the blind spots in the traffic between two results of {@link #counts}. */
  public static List<Spot> between(Map<String, Long> before, Map<String, Long> now) {
    BlindSpots found = new BlindSpots(now, before);
    found.checkFrames();
    found.checkTunnels();
    found.checkDirections();
    found.checkCopies();
    return found.spots;
  }

  private static void collect(String path, Document document, Map<String, Long> into) {
    document
        .fields()
        .forEach(
            (name, value) -> {
              if (value instanceof Long count) {
                into.put(path + "." + name, count);
              } else if (value instanceof Document part) {
                collect(path + "." + name, part, into);
              }
            });
  }

  private void checkFrames() {
    String skipped = "packets.skipped_by_reason.";
    addIfSignificant("snap_length", increaseOf(skipped + "truncated"), TRUNCATED_ADVICE);
    addIfSignificant("snap_length", increaseOf(skipped + "short_frame"), SHORT_FRAME_ADVICE);
    addIfSignificant(
        "malformed",
        increaseOf(skipped + "malformed")
            + increaseOf(skipped + "too_many_headers")
            - increaseOf("tunnels.unopened_by_reason.too_deep"),
        "are malformed, or have too many headers; check the link type, and that the mirror port"
            + " adds no header of its own");
  }

  private void checkTunnels() {
    String unopened = "tunnels.unopened_by_reason.";
    UNOPENED.forEach(
        each -> addIfSignificant("tunnel", increaseOf(unopened + each.cause()), each.advice()));
    addIfSignificant(
        "tunnel",
        increaseOf(unopened + "other_port"),
        "look like a tunnel (VXLAN, GENEVE, GTP-U or TZSP) on a UDP port such as "
            + counts.getOrDefault("tunnels.other_port", 0L)
            + "; list it under tunnels.ports in the config");
    long ignored = increaseOf("packets.ignored");
    if (spots.isEmpty()
        && ignored >= MIN_UNANSWERED
        && ignored > 9 * increaseOf("packets.measured")) {
      addIfSignificant(
          "other_protocol",
          ignored,
          "are neither TCP nor UDP, or are IP fragments other than the first; they may be in a"
              + " tunnel that p4pulse does not recognize");
    }
  }

  private void checkDirections() {
    String remedy =
        "capture or mirror both directions, at a point that both directions pass through";
    long tcp = increaseOf("guard.tcp_packets");
    long segments = increaseOf("rtt.segments.recorded");
    if (counts.containsKey("guard.one_way_packets")) {
      long oneWay = increaseOf("guard.one_way_packets");
      if (oneWay >= MIN_PACKETS / 2 && oneWay >= 2 * SIGNIFICANT_SHARE * tcp) {
        add(
            "one_direction",
            "%d of %d TCP packets were seen in only one direction, so their RTT cannot be measured;"
                + " %s",
            oneWay,
            tcp,
            remedy);
      }
    } else if (counts.containsKey("rtt.samples") && increaseOf("rtt.segments.not_full_size") == 0) {
      boolean isUnanswered =
          segments >= MIN_PACKETS
              && 100 * increaseOf("rtt.samples") < segments
              && increaseOf("guard.repeated_segments") < segments / 2;
      if (isUnanswered || (tcp >= MIN_UNANSWERED && segments + increaseOf("rtt.samples") == 0)) {
        add(
            "one_direction",
            "the TCP traffic gives almost no RTT samples, which happens when only one direction is"
                + " seen; %s, and check local_networks",
            remedy);
      }
    }
    long queries = increaseOf("delay.dns.requests");
    if (queries >= MIN_UNANSWERED
        && queries >= SIGNIFICANT_SHARE * increaseOf("packets.total")
        && increaseOf("delay.dns.samples") + increaseOf("rtt.samples") == 0
        && 4 * increaseOf("delay.dns.repeated_requests") < queries) {
      add(
          "one_direction",
          "none of %d DNS queries was answered, which happens when only one direction is seen; %s",
          queries,
          remedy);
    }
  }

  private void checkCopies() {
    long repeated =
        increaseOf("guard.repeated_segments") - increaseOf("health.proven_retransmissions");
    if (repeated >= MIN_PACKETS
        && 3 * repeated >= increaseOf("rtt.segments.recorded")
        && counts.containsKey("rtt.samples")) {
      add(
          "copies",
          "%d TCP segments repeat earlier segments, which prevents RTT samples and looks like"
              + " reordering; unless the path really loses that many packets, they are duplicates"
              + " from a mirror port: raise copies.window in the config, or mirror each packet"
              + " once",
          repeated);
    }
  }

  private void addIfSignificant(String cause, long packets, String advice) {
    long total = increaseOf("packets.total");
    if (packets >= MIN_PACKETS && packets >= SIGNIFICANT_SHARE * total) {
      add(cause, "%d of %d packets %s", packets, total, advice);
    }
  }

  @FormatMethod
  private void add(String cause, @FormatString String format, Object... values) {
    spots.add(new Spot(cause, String.format(Locale.ROOT, format, values)));
  }

  private long increaseOf(String path) {
    return Math.max(0, counts.getOrDefault(path, 0L) - before.getOrDefault(path, 0L));
  }
}
