package io.p4pulse.measure.packets;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Totals;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/**
 * Counts the frames that were measured, ignored or skipped, and loads the port pairs between which
 * the switch forwards.
 */
public final class PacketCount implements Measurement {
  public static final String NAME = "packets";

  private static final String WIRE = "wire.port_pairs";
  private static final int MEASURED = 0;
  // The reasons, in the order of their register cells. They follow the cell of the measured
  // packets.
  private static final List<String> IGNORED = List.of("other_protocol", "later_fragment");
  private static final List<String> SKIPPED =
      List.of(
          "truncated", "malformed", "too_many_headers", "short_frame", "bad_time", "unknown_link");
  private static final int CELLS = 1 + IGNORED.size() + SKIPPED.size();

  private final boolean truncatedFrames;
  private final List<PortPair> portPairs;
  private final Totals tally = new Totals("intake.tally", CELLS);

  /**
   * If {@code truncatedFrames} is true, a frame that is shorter than its IP header says is still
   * measured.
   */
  public PacketCount(boolean truncatedFrames, List<PortPair> portPairs) {
    this.truncatedFrames = truncatedFrames;
    this.portPairs = List.copyOf(portPairs);
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public List<RegisterNeed> needs() {
    return List.of();
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    // An observer leaves the forwarding rules to the switch's controller.
    if (!Provisioning.isObserved(target) && (!portPairs.isEmpty() || target.hasTable(WIRE))) {
      List<Rule> rules = new ArrayList<>();
      for (PortPair pair : portPairs) {
        rules.add(forward(pair.first(), pair.second()));
        rules.add(forward(pair.second(), pair.first()));
      }
      target.setRules(WIRE, rules);
    }
    Rule settings =
        Rule.settings(Map.of("accept_short_frames", Provisioning.flag(truncatedFrames)));
    Provisioning.apply(
        target,
        "intake",
        Provisioning.inEffect(target, "intake", settings),
        needs(),
        () -> tally.restart(target),
        () -> {});
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    tally.poll(target);
  }

  @Override
  public List<Kept> kept() {
    return List.of(tally);
  }

  @Override
  public Report report() {
    return report(tally::count);
  }

  /** Builds the report from a function that gives the count in each register cell. */
  public static Report report(IntToLongFunction tally) {
    long total = sum(tally, 0, CELLS);
    List<Metric> metrics = new ArrayList<>();
    metrics.add(
        Metric.counter(
            "p4pulse_packets",
            "Frames that p4pulse or its switch received, whether or not they were measured.",
            (double) total));
    Document ignored =
        byReason(
            tally,
            IGNORED,
            1,
            "p4pulse_packets_ignored",
            "Valid frames that were not measured, by reason: they are neither TCP nor UDP, or are"
                + " IP fragments other than the first.",
            metrics);
    Document skipped =
        byReason(
            tally,
            SKIPPED,
            1 + IGNORED.size(),
            "p4pulse_packets_skipped",
            "Frames that could not be measured, by reason, such as a truncated or malformed"
                + " header.",
            metrics);
    Document document =
        Document.EMPTY
            .with("total", total)
            .with("measured", tally.applyAsLong(MEASURED))
            .with("ignored", sum(tally, 1, IGNORED.size()))
            .with("skipped", sum(tally, 1 + IGNORED.size(), SKIPPED.size()))
            .with("ignored_by_reason", ignored)
            .with("skipped_by_reason", skipped);
    return new Report(NAME, document, metrics, List.of());
  }

  private static Document byReason(
      IntToLongFunction tally,
      List<String> reasons,
      int firstCell,
      String name,
      String help,
      List<Metric> metrics) {
    Document counts = Document.EMPTY;
    for (int i = 0; i < reasons.size(); i++) {
      counts = counts.with(reasons.get(i), tally.applyAsLong(firstCell + i));
      metrics.add(
          Metric.counter(name, help, (double) tally.applyAsLong(firstCell + i))
              .labelled("reason", reasons.get(i)));
    }
    return counts;
  }

  private static long sum(IntToLongFunction tally, int firstCell, int cells) {
    return IntStream.range(firstCell, firstCell + cells).mapToLong(tally).sum();
  }

  private static Rule forward(long from, long to) {
    return new Rule(List.of(Match.exact(from)), "forward", Map.of("port", to));
  }
}
