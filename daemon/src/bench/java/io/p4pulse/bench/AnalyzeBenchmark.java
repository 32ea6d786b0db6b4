package io.p4pulse.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.primitives.Doubles;
import io.p4pulse.testing.Cli;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** `analyze` as a whole process, in turn with its peers. */
final class AnalyzeBenchmark {
  private static final long PACKETS = 10_000_000;
  private static final long TSHARK_PACKETS = 300_000;
  private static final int ROUNDS = 5;

  private record Run(double seconds, double megabytes) {}

  private final Path folder;
  private final Path output;

  AnalyzeBenchmark(Path folder) {
    this.folder = folder;
    output = folder.resolve("output");
  }

  void run() throws Exception {
    Path capture = folder.resolve("bulk.pcap");
    Path part = folder.resolve("part.pcap");
    long samples = BulkCapture.write(PACKETS, capture);
    BulkCapture.write(TSHARK_PACKETS, part);
    Launcher.prepare();
    double[][] seconds = new double[4][ROUNDS];
    Run own = null;
    long found = 0;
    for (int round = 0; round < ROUNDS; round++) {
      own = time(Launcher.PATH, "analyze", capture, "--json");
      found = Cli.parse(Files.readString(output)).at("/rtt/samples").asLong();
      seconds[0][round] = own.seconds();
      seconds[1][round] = time("tcptrace", "-n", "-l", "-r", capture).seconds() / own.seconds();
      seconds[2][round] =
          own.seconds() / time("dd", "if=" + capture, "of=/dev/null", "bs=256k").seconds();
      double tshark =
          time("tshark", "-n", "-r", part, "-T", "fields", "-e", "tcp.analysis.ack_rtt").seconds();
      seconds[3][round] = tshark * PACKETS / TSHARK_PACKETS / own.seconds();
    }
    BulkCapture.write(10 * PACKETS, capture);
    Run tenfold = time(Launcher.PATH, "analyze", capture, "--json");
    BulkCapture.writeShortConnections(PACKETS, capture);
    Run brief = time("env", "JAVA_OPTS=-Xmx512m", Launcher.PATH, "analyze", capture, "--json");
    JsonNode ofBrief = Cli.parse(Files.readString(output));
    assertThat(ofBrief.get("warnings")).isEmpty();
    Files.delete(capture);

    double ownSeconds = Figures.median(seconds[0]);
    Figures table = new Figures("performance.md", "analyze", "figure", "measured");
    table.add("10 million packets | %.1f s, %.0f MB resident", ownSeconds, own.megabytes());
    table.add("speed against `tcptrace -n -l -r` | %s", ratio(seconds[1]));
    table.add("speed against tshark's `tcp.analysis.ack_rtt` | %s", ratio(seconds[3]));
    table.add("time against only reading the file | %s", ratio(seconds[2]));
    table.add("RTT samples found | %s", Figures.format("%,d of %,d", found, samples));
    table.add(
        "ten times the packets | %.1f× the time, %.2f× the memory",
        tenfold.seconds() / ownSeconds, tenfold.megabytes() / own.megabytes());
    table.add(
        "10 million short connections, in a heap of 512 MB | %s",
        Figures.format(
            "%.1f s, %.0f MB resident, %,d of %,d samples",
            brief.seconds(), brief.megabytes(), ofBrief.at("/rtt/samples").asLong(), 5 * PACKETS));
    table.write();
  }

  private static String ratio(double[] rounds) {
    double median = Figures.median(rounds);
    return Figures.format("%.1f× (%.1f to %.1f)", median, Doubles.min(rounds), Doubles.max(rounds));
  }

  private Run time(Object... command) throws Exception {
    Path usage = folder.resolve("usage");
    Object[] timed =
        Stream.concat(Stream.of("/usr/bin/time", "-f", "%M", "-o", usage), Stream.of(command))
            .toArray();
    long start = System.nanoTime();
    Process process =
        new ProcessBuilder(Cli.words(timed))
            .redirectOutput(output.toFile())
            .redirectError(folder.resolve("errors").toFile())
            .start();
    assertThat(process.waitFor()).as(Files.readString(folder.resolve("errors"))).isZero();
    return new Run(
        (System.nanoTime() - start) / 1e9,
        Long.parseLong(Files.readString(usage).strip()) * 1024 / 1e6);
  }
}
