package io.p4pulse.health;

import io.p4pulse.Internal;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Something that is counted for each prefix and each second. Its JSON field, sort order, metric,
 * place in the history and column in tables all follow from this one declaration.
 */
@Internal
public final class Counter {
  private static final AtomicInteger DECLARED = new AtomicInteger();

  /** Where users see a counter. */
  enum Visibility {
    /** Only detectors read the counter. */
    HIDDEN,
    /**
     * The counter is kept in the history, but users see only the share of loss that is computed
     * from it.
     */
    STORED,
    /** The counter is kept in the history, and is a JSON field and a metric. */
    FIELD,
    /** The counter is also a column in tables, and lists can be sorted by it. */
    COLUMN
  }

  public static final Counter PACKETS =
      column("packets", "TCP packets that were measured, without duplicates from a mirror port.");
  static final Counter SAMPLES =
      field(
          "samples",
          "Samples of the network RTT, which is the round-trip time between two hosts without their"
              + " own delays.");
  static final Counter SEGMENTS =
      field("segments", "TCP segments that carry data, including retransmissions.");
  static final Counter REQUESTS =
      field(
          "requests",
          "TCP connection attempts (SYNs) and DNS queries, not counting their retransmissions.");
  static final Counter RETRANSMITTED = column("retransmitted", "Retransmitted TCP segments.");
  static final Counter REORDERED = event("reordered", "TCP segments that arrived out of order.");
  public static final Counter UNANSWERED =
      column(
          "unanswered",
          "TCP connection attempts (SYNs) and DNS queries that got no answer within 2 s.");

  /** Segments with data that a prefix has sent, and those that were sent to it. */
  public static final Counter SEGMENTS_FROM = stored("segments_from", false);

  public static final Counter SEGMENTS_TOWARDS = stored("segments_towards", false);
  static final Counter LOST_FROM = stored("lost_from", true);
  static final Counter LOST_TOWARDS = stored("lost_towards", true);

  /** Retransmissions towards a prefix that a D-SACK has shown to be needless. */
  static final Counter NEEDLESS_TOWARDS = hidden(false);

  static final Counter REORDERED_TOWARDS = hidden(true);

  /** The requests that may lead to a finding. Failed requests of a scan are left out. */
  static final Counter JUDGED_REQUESTS = hidden(false);

  static final Counter JUDGED_UNANSWERED = hidden(true);

  /** The counters that every source of packets has, in the order in which they are shown. */
  static final List<Counter> COMMON =
      List.of(SAMPLES, PACKETS, SEGMENTS, RETRANSMITTED, REORDERED, REQUESTS, UNANSWERED);

  static final List<Counter> OF_LOSS =
      List.of(SEGMENTS_TOWARDS, LOST_TOWARDS, SEGMENTS_FROM, LOST_FROM);

  final int index = DECLARED.getAndIncrement();
  final String help;
  final Visibility visibility;
  final boolean keepsTimes;
  private final String name;

  private Counter(String name, String help, Visibility visibility, boolean keepsTimes) {
    this.name = name;
    this.help = help;
    this.visibility = visibility;
    this.keepsTimes = keepsTimes;
  }

  // The time of each event is kept for the detectors.
  private static Counter event(String name, String help) {
    return new Counter(name, help, Visibility.COLUMN, true);
  }

  /** A counter that users do not see. */
  public static Counter hidden(boolean keepsTimes) {
    return new Counter("", "", Visibility.HIDDEN, keepsTimes);
  }

  /** A counter that tables show as a column. */
  static Counter column(String name, String help) {
    return new Counter(name, help, Visibility.COLUMN, false);
  }

  private static Counter stored(String name, boolean keepsTimes) {
    return new Counter(name, "", Visibility.STORED, keepsTimes);
  }

  private static Counter field(String name, String help) {
    return new Counter(name, help, Visibility.FIELD, false);
  }

  /** The number of counters so far, and so the length of an array with a place for each. */
  static int declared() {
    return DECLARED.get();
  }

  /** The counter's field name in JSON. */
  public String name() {
    return name;
  }
}
