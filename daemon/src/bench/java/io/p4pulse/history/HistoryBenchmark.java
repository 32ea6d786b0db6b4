package io.p4pulse.history;

import com.google.common.io.MoreFiles;
import com.google.common.math.Quantiles;
import io.p4pulse.health.Archive;
import io.p4pulse.health.StoredPoint;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Incidents;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The history on disk. {@code month} simulates 30 days of 10,000 prefixes, and {@code kills} kills
 * a daemon 50 times.
 */
public final class HistoryBenchmark {
  private static final long DAY = 86_400;
  private static final long START = 19_675 * DAY;
  private static final int DAYS = 31;
  private static final int PREFIXES = 10_000;
  private static final int SECONDS_PER_FINDING = 300;
  private static final int NUMBERS_PER_BASELINE = 40;

  private final Random random = new Random(1);
  private final List<Network> prefixes =
      IntStream.range(0, PREFIXES).mapToObj(Samples::prefix).toList();

  private HistoryBenchmark() {}

  public static void main(String[] arguments) throws Exception {
    Path folder = Files.createTempDirectory("p4pulse");
    try {
      if (arguments[0].equals("kills")) {
        System.out.println(
            "The file was whole after each of 50 kills, and has "
                + Kills.run(folder, 50)
                + " findings.");
      } else {
        new HistoryBenchmark().month(folder);
      }
    } finally {
      MoreFiles.deleteRecursively(folder);
    }
  }

  // Every prefix has traffic all the time, and a finding of five minutes begins every 15 minutes.
  private void month(Path folder) throws Exception {
    HistorySettings settings = new HistorySettings(true, 30, 256);
    Path path = folder.resolve(SqliteArchive.FILE_NAME);
    long largest = 0;
    boolean wasFull = false;
    try (HistoryFile file = new HistoryFile(path, settings, Samples.COUNTERS)) {
      long writtenBefore = bytesWritten();
      for (long start = START; start < START + DAYS * DAY; start += Archive.PERIOD) {
        wasFull |= saveQuarterHour(file, start);
        largest =
            Math.max(largest, Files.size(path) + Files.size(folder.resolve("history.db-wal")));
        if ((start + Archive.PERIOD) % DAY == 0) {
          System.out.printf(
              "day %d: at most %d MB so far, %d MB written%n",
              1 + (start - START) / DAY,
              largest / 1_000_000,
              (bytesWritten() - writtenBefore) / 1_000_000);
          writtenBefore = bytesWritten();
        }
      }
    }
    System.out.println(
        wasFull ? "The size limit has dropped data early." : "No data was dropped early.");
    long end = START + DAYS * DAY;
    try (SqliteArchive archive =
        new SqliteArchive(folder, settings, Samples.COUNTERS, new Incidents())) {
      archive.restore(4096);
      time(
          "the history of one prefix",
          () -> archive.points(prefixes.get(7)::equals, end - 7 * DAY, end));
      time("the history of all traffic", () -> archive.points(null, end - 7 * DAY, end));
      time("the findings", () -> archive.findings(end - 7 * DAY, end));
      time("the table of all prefixes", () -> archive.sums(any -> true, end - 7 * DAY, end));
    }
  }

  private boolean saveQuarterHour(HistoryFile file, long start) throws SQLException {
    Network affected = prefixes.get(random.nextInt(PREFIXES));
    for (long second = start; second < start + SECONDS_PER_FINDING; second += 5) {
      List<StoredPoint> points = List.of(point(affected, second, 5), point(null, second, 5));
      file.save(
          List.of(
              Samples.problem(
                  affected, start, second + 5, second + 5 < start + SECONDS_PER_FINDING, points)));
    }
    List<StoredPoint> points =
        prefixes.stream()
            .filter(each -> !each.equals(affected))
            .map(each -> point(each, start, Archive.PERIOD))
            .toList();
    Map<String, float[]> baselines = new HashMap<>();
    if (start % 3600 == 0) {
      prefixes.forEach(each -> baselines.put(each.text(), baseline()));
    }
    return file.save(List.of(Samples.points(points, baselines, start + Archive.PERIOD)));
  }

  private float[] baseline() {
    float[] numbers = new float[NUMBERS_PER_BASELINE];
    IntStream.range(0, numbers.length).forEach(i -> numbers[i] = random.nextFloat());
    return numbers;
  }

  // From 1 to 1,000 packets a second.
  private StoredPoint point(Network prefix, long start, long seconds) {
    return Samples.point(
        prefix,
        start,
        seconds,
        (long) (seconds * Math.pow(1000, random.nextDouble())),
        0.005f + 0.2f * random.nextFloat());
  }

  private static void time(String what, Supplier<List<?>> query) {
    double[] seconds = new double[5];
    int rows = 0;
    for (int i = 0; i < seconds.length; i++) {
      long start = System.nanoTime();
      rows = query.get().size();
      seconds[i] = (System.nanoTime() - start) / 1e9;
    }
    System.out.printf(
        "a week of %s: %d rows in %.3f s%n", what, rows, Quantiles.median().compute(seconds));
  }

  // The bytes that the process has passed to the kernel for writing. The disk may receive fewer.
  private static long bytesWritten() throws IOException {
    return Files.readAllLines(Path.of("/proc/self/io")).stream()
        .filter(line -> line.startsWith("wchar:"))
        .mapToLong(line -> Long.parseLong(line.substring("wchar:".length()).strip()))
        .sum();
  }
}
