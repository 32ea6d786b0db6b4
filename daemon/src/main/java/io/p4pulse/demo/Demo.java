package io.p4pulse.demo;

import com.google.common.net.HostAndPort;
import io.p4pulse.assembly.Catalogue;
import io.p4pulse.capture.Frame;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.export.HealthText;
import io.p4pulse.export.HttpServer;
import io.p4pulse.export.ListTables;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.service.Listener;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.softswitch.GeneratedInput;
import io.p4pulse.target.SwitchException;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.stream.Stream;

/**
 * Runs the demo: measures generated traffic, serves the results over HTTP, and prints them next to
 * the true values.
 */
public final class Demo {
  private static final long NANOS_PER_SECOND = 1_000_000_000;
  private static final int FIRST_TABLE_SECOND = 2;
  private static final int SECONDS_PER_TABLE = 120;
  private static final int SECONDS_PER_VERDICT = 10;
  private static final int ROWS = 4;

  private Demo() {}

  /** Runs for the given number of seconds of traffic, or until the thread is interrupted. */
  public static void run(HostAndPort listen, long seconds, long seed, PrintWriter out)
      throws CommandFailure, ConfigException, IOException, InterruptedException {
    try (DemoNetwork network = new DemoNetwork(seed)) {
      Config config = network.buildWestAndCore();
      // The window clock follows the time of the traffic, so that each poll covers the second
      // before it.
      Frame frame = new Frame();
      WindowClock clock = new WindowClock(() -> frame.time() / NANOS_PER_SECOND * NANOS_PER_SECOND);
      StagedOffice office = new StagedOffice(seed, clock);
      DemoSwitch east =
          network.buildEast(config, office.combinedWith(Catalogue.local(config, clock)));
      Comparison comparison = new Comparison(config);
      GeneratedInput input = new GeneratedInput(seed, comparison::observe);
      try (HttpServer http =
          Listener.on(listen, "--listen", at -> new HttpServer(at, east.agent()::snapshot))) {
        String announcement = Listener.announcement(listen, http, false);
        out.println(announcement);
        network.start();
        // Traffic and polls alternate, so that the true values and the estimates cover the same
        // packets.
        for (long second = 1; second <= seconds; second++) {
          while (frame.time() < second * NANOS_PER_SECOND && input.next(frame)) {
            east.device().process(frame);
            network.advance(Math.min(frame.time(), second * NANOS_PER_SECOND));
          }
          east.device().flushDigests();
          office.playUntil(second * NANOS_PER_SECOND);
          network.poll();
          boolean hasTables =
              second == FIRST_TABLE_SECOND || second % SECONDS_PER_TABLE == 0 || second == seconds;
          boolean hasVerdict = second % SECONDS_PER_VERDICT == 0 || second == seconds;
          if (!hasTables && !hasVerdict) {
            continue;
          }
          Snapshot snapshot = east.agent().snapshot();
          out.println("\nAfter " + second + " s of " + input.name() + ":");
          if (hasTables) {
            printTables(snapshot, comparison, input, network, out);
          }
          out.println(StagedOffice.describe());
          if (hasVerdict) {
            printVerdict(snapshot, out);
          }
          out.println(announcement);
          out.flush();
        }
      }
    } catch (SwitchException e) {
      throw new CommandFailure("the demo's engine failed: " + e.getMessage());
    }
  }

  private static void printVerdict(Snapshot snapshot, PrintWriter out) {
    Stream.of("verdict", "incidents", "findings")
        .flatMap(name -> snapshot.report(name).stream())
        .forEach(report -> out.print(HealthText.format(report.select(ROWS, null))));
  }

  private static void printTables(
      Snapshot snapshot,
      Comparison comparison,
      GeneratedInput input,
      DemoNetwork network,
      PrintWriter out) {
    out.print(comparison.delays(snapshot));
    snapshot.reports().stream()
        .filter(report -> report.listing() != null)
        .forEach(report -> out.print(ListTables.format(report.select(ROWS, null))));
    out.println("\nReordered prefixes compared with the true values");
    out.print(comparison.reordering(snapshot, input.routes()));
    out.println(
        "\n"
            + "Between switches (the flows pause for the last 3 s of every 10 s, and the counts"
            + " catch up then)");
    out.println(network.truth().comparedWith(snapshot));
  }
}
