package io.p4pulse.measure;

import com.google.errorprone.annotations.FormatMethod;
import com.google.errorprone.annotations.FormatString;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Says why much of the traffic gives no sample, and what to do, from the counts in the reports. */
public final class BlindSpots {
  /** Every cause that can be named. */
  public static final List<String> CAUSES =
      List.of("one_direction", "tunnel", "copies", "snap_length", "malformed", "other_protocol");

  private static final double MUCH = 0.1;
  private static final int FEWEST = 10;
  private static final int FEWEST_UNANSWERED = 50;

  private static final List<Spot> UNOPENED =
      List.of(
          new Spot(
              "too_deep",
              "are in more than two tunnels, or under too many labels; capture where fewer wrap"
                  + " them"),
          new Spot(
              "turned_off",
              "are in a tunnel that the config does not open; add it to tunnels.open"),
          new Spot(
              "encrypted",
              "are in an encrypted tunnel or on an encrypted link; capture where they are in the"
                  + " clear"),
          new Spot(
              "unsupported",
              "are in a tunnel that p4pulse cannot open, such as L2TP; capture outside it"));

  /** The advice is a sentence without its full stop. */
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

  /** The whole numbers near the top of the reports, by their paths. */
  public static Map<String, Long> counts(List<Report> reports) {
    Map<String, Long> counts = new HashMap<>();
    reports.forEach(report -> collect(report.name(), report.document(), counts));
    return counts;
  }

  /** Of the traffic between two such readings. */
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
    ifMuch(
        "snap_length",
        gain(skipped + "truncated"),
        "end within their headers; capture with a snap length of 128 or more, and 256 in tunnels");
    ifMuch(
        "snap_length",
        gain(skipped + "short_frame"),
        "are shorter than their IP header says; if a mirror port or a tool cut them, set"
            + " switch.truncated_frames to true in a config");
    ifMuch(
        "malformed",
        gain(skipped + "malformed")
            + gain(skipped + "too_many_headers")
            - gain("tunnels.unopened_by_reason.too_deep"),
        "are malformed, or have too many headers; check the link type, and that the mirror adds no"
            + " header of its own");
  }

  private void checkTunnels() {
    String unopened = "tunnels.unopened_by_reason.";
    UNOPENED.forEach(each -> ifMuch("tunnel", gain(unopened + each.cause()), each.advice()));
    ifMuch(
        "tunnel",
        gain(unopened + "other_port"),
        "look like a tunnel (VXLAN, GENEVE, GTP-U or TZSP) on a UDP port such as "
            + counts.getOrDefault("tunnels.other_port", 0L)
            + "; list it under tunnels.ports in a config");
    long ignored = gain("packets.ignored");
    if (spots.isEmpty() && ignored >= FEWEST_UNANSWERED && ignored > 9 * gain("packets.measured")) {
      ifMuch(
          "other_protocol",
          ignored,
          "are neither TCP nor UDP, or are later fragments; they may be in a tunnel that p4pulse"
              + " does not know");
    }
  }

  private void checkDirections() {
    String remedy = "capture or mirror both directions, at a place that both pass";
    long tcp = gain("guard.tcp_packets");
    long segments = gain("rtt.segments.recorded");
    if (counts.containsKey("guard.one_way_packets")) {
      long oneWay = gain("guard.one_way_packets");
      if (oneWay >= FEWEST / 2 && oneWay >= 2 * MUCH * tcp) {
        add(
            "one_direction",
            "%d of %d TCP packets were seen in only one direction, which gives no RTT; %s",
            oneWay,
            tcp,
            remedy);
      }
    } else if (counts.containsKey("rtt.samples") && gain("rtt.segments.not_full_size") == 0) {
      boolean isUnanswered =
          segments >= FEWEST
              && 100 * gain("rtt.samples") < segments
              && gain("guard.repeated_segments") < segments / 2;
      if (isUnanswered || (tcp >= FEWEST_UNANSWERED && segments + gain("rtt.samples") == 0)) {
        add(
            "one_direction",
            "TCP gives hardly any RTT, as when only one direction is seen; %s, and check"
                + " local_networks",
            remedy);
      }
    }
    long queries = gain("delay.dns.requests");
    if (queries >= FEWEST_UNANSWERED
        && queries >= MUCH * gain("packets.total")
        && gain("delay.dns.samples") + gain("rtt.samples") == 0
        && 4 * gain("delay.dns.repeated_requests") < queries) {
      add(
          "one_direction",
          "none of %d DNS queries was answered, as when only one direction is seen; %s",
          queries,
          remedy);
    }
  }

  private void checkCopies() {
    long repeated = gain("guard.repeated_segments") - gain("health.proven_retransmissions");
    if (repeated >= FEWEST
        && 3 * repeated >= gain("rtt.segments.recorded")
        && counts.containsKey("rtt.samples")) {
      add(
          "copies",
          "%d TCP segments repeat earlier ones, which hides RTTs and passes for reordering; unless"
              + " the path loses that much, they are a mirror's copies: raise copies.window in a"
              + " config, or mirror each packet once",
          repeated);
    }
  }

  private void ifMuch(String cause, long packets, String advice) {
    long total = gain("packets.total");
    if (packets >= FEWEST && packets >= MUCH * total) {
      add(cause, "%d of %d packets %s", packets, total, advice);
    }
  }

  @FormatMethod
  private void add(String cause, @FormatString String format, Object... values) {
    spots.add(new Spot(cause, String.format(Locale.ROOT, format, values)));
  }

  private long gain(String path) {
    return Math.max(0, counts.getOrDefault(path, 0L) - before.getOrDefault(path, 0L));
  }
}
