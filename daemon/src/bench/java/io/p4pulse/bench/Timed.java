package io.p4pulse.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Doubles;
import io.p4pulse.testing.Cli;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** One run of a whole process. Its standard output goes to the folder's file "output". */
record Timed(double seconds, double megabytes) {
  static Timed run(Path folder, Object... command) throws Exception {
    Path usage = folder.resolve("usage");
    Object[] timed =
        Stream.concat(Stream.of("/usr/bin/time", "-f", "%M", "-o", usage), Stream.of(command))
            .toArray();
    // Emptying a large file takes time too.
    Files.deleteIfExists(folder.resolve("output"));
    long start = System.nanoTime();
    Process process =
        new ProcessBuilder(Cli.words(timed))
            .redirectOutput(folder.resolve("output").toFile())
            .redirectError(folder.resolve("errors").toFile())
            .start();
    assertThat(process.waitFor()).as(Files.readString(folder.resolve("errors"))).isZero();
    return new Timed(
        (System.nanoTime() - start) / 1e9,
        Long.parseLong(Files.readString(usage).strip()) * 1024 / 1e6);
  }

  static Timed tcptrace(Path folder, Path capture) throws Exception {
    return run(folder, "tcptrace", "-n", "-l", "-r", capture);
  }

  /** The median and the range. */
  static String ratio(double[] rounds) {
    double median = Figures.median(rounds);
    return Figures.format("%.1f× (%.1f to %.1f)", median, Doubles.min(rounds), Doubles.max(rounds));
  }
}
