package io.p4pulse.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Times {@code analyze} as a whole process, alternating with the comparable tools. */
final class AnalyzeBenchmark {
  private static final long PACKETS = 10_000_000;
  private static final long TSHARK_PACKETS = 300_000;
  private static final int ROUNDS = 3;

  private final Path folder;
  private final Path capture;
  private final Path part;

  AnalyzeBenchmark(Path folder) {
    this.folder = folder;
    capture = folder.resolve("whole.pcap");
    part = folder.resolve("part.pcap");
  }

  void run() throws Exception {
    Launcher.prepare();
    Figures table =
        new Figures(
            "performance.md",
            "analyze",
            "10 million packets",
            "time",
            "resident",
            "speed against `tcptrace -n -l -r`",
            "against tshark's `tcp.analysis.ack_rtt`");
    long samples = BulkCapture.write(PACKETS, capture);
    BulkCapture.write(TSHARK_PACKETS, part);
    table.add("uploads | %s", besidePeers());
    assertThat(results().at("/rtt/samples").asLong()).isEqualTo(samples);
    LinkCapture.write(PACKETS, capture);
    LinkCapture.write(TSHARK_PACKETS, part);
    table.add("access link | %s", besidePeers());
    table.write();
  }

  void runExtremes() throws Exception {
    Launcher.prepare();
    Figures table = new Figures("performance.md", "extremes", "figure", "measured");
    Files.write(capture, CaptureFiles.pcap(List.of()));
    Path classes = Path.of(Idle.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    double[] ratios = new double[11];
    for (int round = 0; round < ratios.length; round++) {
      ratios[round] =
          analyze().seconds()
              / Timed.run(folder, "java", "-cp", classes, Idle.class.getName()).seconds();
    }
    table.add(
        "no packets: time against a Java program that does nothing | %s", Timed.ratio(ratios));

    BulkCapture.write(10 * PACKETS, capture);
    Timed two = analyze("taskset", "-c", "0,1");
    table.add(
        "100 million packets of uploads | %s",
        Figures.format("%.1f s, %.0f MB resident", two.seconds(), two.megabytes()));
    table.add(
        "their speed against tcptrace | %s",
        Figures.format("%.1f×", Timed.tcptrace(folder, capture).seconds() / two.seconds()));
    table.add(
        "on two cores against one | %s",
        Figures.format("%.2f×", analyze("taskset", "-c", "0").seconds() / two.seconds()));

    BulkCapture.writeShortConnections(PACKETS, capture);
    Timed brief = analyze("env", "JAVA_OPTS=-Xmx512m");
    assertThat(results().get("warnings")).isEmpty();
    assertThat(results().at("/rtt/samples").asLong()).isEqualTo(5 * PACKETS);
    table.add(
        "10 million short connections, in a heap of 512 MB | %s",
        Figures.format("%.1f s, %.0f MB resident", brief.seconds(), brief.megabytes()));
    BulkCapture.writeHoles(1_200_000, 6000, capture);
    double fewHoles = analyze().seconds();
    BulkCapture.writeHoles(1_200_000, 60_000, capture);
    table.add(
        "1.2 million packets of one connection, with 6,000 and with 60,000 holes open at a time |"
            + " %s",
        Figures.format("%.1f s and %.1f s", fewHoles, analyze().seconds()));
    Files.delete(capture);
    table.write();
  }

  // The output of the last run of `analyze` remains in the folder.
  private String besidePeers() throws Exception {
    double[][] figures = new double[4][ROUNDS];
    double tshark =
        Timed.run(folder, "tshark", "-n", "-r", part, "-T", "fields", "-e", "tcp.analysis.ack_rtt")
            .seconds();
    for (int round = 0; round < ROUNDS; round++) {
      double tcptrace = Timed.tcptrace(folder, capture).seconds();
      Timed own = analyze();
      figures[0][round] = own.seconds();
      figures[1][round] = own.megabytes();
      figures[2][round] = tcptrace / own.seconds();
      figures[3][round] = tshark * PACKETS / TSHARK_PACKETS / own.seconds();
    }
    return Figures.format(
        "%.1f s | %.0f MB | %s | %.0f×",
        Figures.median(figures[0]),
        Figures.median(figures[1]),
        Timed.ratio(figures[2]),
        Figures.median(figures[3]));
  }

  private Timed analyze(Object... before) throws Exception {
    return Timed.run(
        folder,
        Stream.concat(Stream.of(before), Stream.of(Launcher.PATH, "analyze", capture, "--json"))
            .toArray());
  }

  private JsonNode results() throws IOException {
    return Cli.parse(Files.readString(folder.resolve("output")));
  }

  static final class Idle {
    private Idle() {}

    public static void main(String[] arguments) {}
  }
}
