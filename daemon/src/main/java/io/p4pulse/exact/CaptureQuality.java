package io.p4pulse.exact;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToLongFunction;

/**
 * What the engine has found out about the capture itself, and about packets that it had to skip.
 */
record CaptureQuality(ExactEngine engine) {
  private static final int MIN_ACKS_OF_UNSEEN_DATA = 5;
  private static final double MIN_SHARE_OF_UNSEEN_DATA = 0.01;

  private record Count(String name, String help, long value) {}

  /** Fields of the {@code health} report. */
  Document describe() {
    Document.Builder fields = Document.builder();
    counts().forEach(count -> fields.with(count.name(), count.value()));
    return fields.build();
  }

  List<Metric> metrics() {
    return counts().stream()
        .map(
            count ->
                Metric.counter(
                    "p4pulse_health_" + count.name(), count.help(), (double) count.value()))
        .toList();
  }

  Optional<String> warningOfDrops() {
    long unseen = sum(totals -> totals.acksOfUnseenData);
    long acks = sum(totals -> totals.acksOfNewData);
    if (unseen < MIN_ACKS_OF_UNSEEN_DATA
        || (double) unseen < MIN_SHARE_OF_UNSEEN_DATA * (double) acks) {
      return Optional.empty();
    }
    return Optional.of(
        String.format(
            Locale.ROOT,
            "the capture has dropped packets: %d of %d ACKs (%.1f%%) acknowledge data that is"
                + " missing from it. This is not counted as loss in the network; check whether the"
                + " mirror port or the capturing host is overloaded",
            unseen,
            acks,
            100.0 * (double) unseen / (double) acks));
  }

  /** The sentences with which the verdict says what could not be measured. */
  List<String> notMeasured() {
    List<String> sentences = new ArrayList<>();
    if (sum(totals -> totals.tcpPackets) == 0) {
      sentences.add(
          "There was no TCP, so loss, stalls and the response times of servers are unknown.");
    }
    if (warningOfDrops().isPresent()) {
      sentences.add("The capture has dropped packets, so some problems may be missing from it.");
    }
    if (sum(totals -> totals.quicPackets) > 0) {
      sentences.add(
          "QUIC is encrypted, so it shows at most its RTT, and no loss or response times.");
    }
    sentences.add("Only the TCP, DNS and QUIC that pass this monitor can show a problem.");
    return sentences;
  }

  private List<Count> counts() {
    return List.of(
        new Count(
            "acks_of_new_data",
            "TCP ACKs that acknowledge new data, in connections of which both directions are seen.",
            sum(totals -> totals.acksOfNewData)),
        new Count(
            "acks_of_unseen_data",
            "TCP ACKs of data that was never captured. They show that the mirror port or the"
                + " capturing host drops packets.",
            sum(totals -> totals.acksOfUnseenData)),
        new Count(
            "proven_retransmissions",
            "Retransmitted TCP segments that are certainly not duplicates from a mirror port,"
                + " judging by their TCP timestamps and IP ids.",
            sum(totals -> totals.provenRetransmissions)),
        new Count(
            "malformed_options",
            "TCP segments with a malformed TCP option. The option is skipped, and the segment is"
                + " still measured.",
            sum(totals -> totals.malformedOptions)),
        new Count(
            "matched_icmp_errors",
            "ICMP errors (unreachable or too big) about a TCP segment or a DNS query that p4pulse"
                + " has seen.",
            sum(totals -> totals.matchedIcmpErrors)),
        new Count(
            "unmatched_icmp_errors",
            "ICMP errors (unreachable or too big) that were ignored, because p4pulse has not seen"
                + " the TCP segment or DNS query that they quote.",
            sum(totals -> totals.unmatchedIcmpErrors)),
        new Count(
            "malformed_icmp_errors",
            "ICMP errors (unreachable or too big) that were ignored, because the packet that they"
                + " quote was truncated or malformed.",
            engine.reader.icmp.malformed));
  }

  private long sum(ToLongFunction<ShardTotals> count) {
    return engine.sum(shard -> count.applyAsLong(shard.context.totals));
  }
}
