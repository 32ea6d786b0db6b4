package io.p4pulse.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.MoreFiles;
import io.p4pulse.bmv2.Bmv2Benchmark;
import io.p4pulse.bmv2.DaemonBenchmark;
import io.p4pulse.target.p4runtime.DigestBenchmark;
import io.p4pulse.testing.Jvm;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Writes the figures of docs/performance.md: all, or those of the parts that are named. */
public final class Performance {
  private static final List<String> PARTS =
      List.of("analyze", "extremes", "week", "embedded", "digests", "bmv2", "daemon");

  private Performance() {}

  public static void main(String[] arguments) throws Exception {
    List<String> parts = arguments.length == 0 ? PARTS : List.of(arguments);
    Path folder = Files.createTempDirectory("performance");
    try {
      for (String part : parts) {
        switch (part) {
          case "analyze" -> new AnalyzeBenchmark(folder).run();
          case "extremes" -> new AnalyzeBenchmark(folder).runExtremes();
          case "week" -> new WeekBenchmark(folder).run();
          case "embedded" -> new EmbeddedBenchmark(folder).run();
          case "daemon" -> new DaemonBenchmark(folder).run();
          case "bmv2" -> new Bmv2Benchmark(folder).run();
          case "digests" -> {
            try (Jvm flood =
                new Jvm(
                    folder.resolve("log"), Map.of(), "-Xmx128m", DigestBenchmark.class.getName())) {
              assertThat(flood.process().waitFor(5, TimeUnit.MINUTES)).isTrue();
              System.out.print(flood.log());
              assertThat(flood.process().exitValue()).isZero();
            }
          }
          default -> throw new IllegalArgumentException(part + " is not one of " + PARTS);
        }
      }
    } finally {
      MoreFiles.deleteRecursively(folder);
    }
    Figures machine = new Figures("performance.md", "machine", "processor", "cores", "Java");
    machine.add(
        "%s | %d | %s",
        Files.readString(Path.of("/proc/cpuinfo"))
            .replaceFirst("(?s).*?model name\\s*: ([^\n]*).*", "$1"),
        Runtime.getRuntime().availableProcessors(),
        System.getProperty("java.version"));
    machine.write();
  }
}
