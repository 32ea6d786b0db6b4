package io.p4pulse.history;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.p4pulse.health.Archive;
import io.p4pulse.health.Counter;
import io.p4pulse.health.StoredPoint;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.testing.Await;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The file itself: its format, its limits, and what happens when it cannot be used. */
class HistoryFileTest {
  private static final long DAY = 86_400;
  private static final long START = 19_675 * DAY;
  private static final Network PREFIX = Samples.prefix(1);
  private static final HistorySettings SETTINGS = new HistorySettings(true, 30, 16);
  private static final Archive.Contents PROBLEM =
      Samples.problem(
          PREFIX,
          START + 100,
          START + 200,
          true,
          List.of(Samples.point(PREFIX, START + 100, 5, 3000, 0.025f)));

  @TempDir Path folder;
  private final Incidents errors = new Incidents();

  @Test
  void aFileOfVersion1OpensWithAllItsData() throws Exception {
    try (Database database = new Database(file(), false)) {
      for (String statement :
          Files.readString(Path.of("src/test/resources/formats/history-1.sql")).split(";\n")) {
        database.execute(statement);
      }
    }

    try (SqliteArchive archive = open()) {
      Archive.Contents stored = archive.restore(10);

      assertThat(stored.findings()).usingRecursiveComparison().isEqualTo(PROBLEM.findings());
      assertThat(stored.incidents()).isEqualTo(PROBLEM.incidents());
      assertThat(stored.baselines().get(PREFIX.text())).containsExactly(0.025f, 3);
      assertThat(archive.points(PREFIX::equals, START, START + DAY))
          .usingRecursiveComparison()
          .isEqualTo(PROBLEM.points());
      assertThat(archive.describe().fields()).doesNotContainKey("problem");
    }
  }

  @Test
  void whatWasSavedComesBackAndNamesStayText() {
    save(
        PROBLEM,
        Samples.points(List.of(), Map.of(PREFIX.text(), new float[] {0.025f, 3}), START + 200));

    try (SqliteArchive archive = open()) {
      assertThat(archive.restore(10).findings())
          .usingRecursiveComparison()
          .isEqualTo(PROBLEM.findings());
      assertThat(archive.incidents(START + DAY, START + 2 * DAY))
          .as("it is ongoing")
          .isEqualTo(PROBLEM.incidents());
      assertThat(archive.incidents(START, START + 50)).isEmpty();
    }
  }

  @Test
  void oldPointsAreMergedButNotAroundTheStartAndTheEndOfAFinding() {
    List<StoredPoint> points =
        LongStream.range(0, 720)
            .mapToObj(i -> Samples.point(PREFIX, START + 5 * i, 5, 30, 0.025f))
            .toList();
    save(
        Samples.problem(PREFIX, START + 1000, START + 2000, false, points),
        Samples.points(List.of(), Map.of(), START + 3 * DAY));

    try (SqliteArchive archive = open()) {
      archive.restore(10);
      List<StoredPoint> kept = archive.points(PREFIX::equals, START, START + DAY);

      assertThat(kept.stream().mapToLong(each -> each.counts().get(Counter.PACKETS)).sum())
          .isEqualTo(720 * 30);
      assertThat(
              kept.stream()
                  .filter(each -> each.end() - each.start() > 5)
                  .map(each -> each.start() - START + " to " + (each.end() - START)))
          .containsExactly("0 to 955", "1050 to 1955", "2050 to 3600");
    }
  }

  @Test
  void dataOlderThanTheConfiguredDaysIsDeleted() {
    save(
        Samples.problem(PREFIX, START, START + 60, false, PROBLEM.points()),
        Samples.problem(PREFIX, START + 31 * DAY, START + 31 * DAY, false, List.of()));

    try (SqliteArchive archive = open()) {
      assertThat(archive.restore(10).findings()).hasSize(1);
      assertThat(archive.points(PREFIX::equals, START, START + DAY)).isEmpty();
    }
  }

  @Test
  void theSizeLimitDropsTheOldestDataFirst() throws Exception {
    int quarters = 20;
    boolean wasFull = false;
    try (HistoryFile file = new HistoryFile(file(), SETTINGS, Samples.COUNTERS)) {
      for (int quarter = 0; quarter < quarters; quarter++) {
        long start = START + quarter * Archive.PERIOD;
        List<StoredPoint> points =
            IntStream.range(0, 8000)
                .mapToObj(
                    i -> Samples.point(Samples.prefix(i), start, Archive.PERIOD, 1L << 50, 0.1f))
                .toList();
        wasFull |= file.save(List.of(Samples.points(points, Map.of(), start + Archive.PERIOD)));

        assertThat(Files.size(file()) + Files.size(folder.resolve("history.db-wal")))
            .isLessThan(16_000_000);
      }
    }

    assertThat(wasFull).isTrue();
    try (SqliteArchive archive = open()) {
      archive.restore(10);
      List<StoredPoint> kept = archive.points(PREFIX::equals, START, START + DAY);
      assertThat(kept)
          .hasSizeBetween(8, quarters - 1)
          .last()
          .extracting(StoredPoint::end)
          .isEqualTo(START + quarters * Archive.PERIOD);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "garbage,.damaged,it is damaged",
    "overwritten,.damaged,it is damaged",
    "newer,.other,a newer p4pulse",
    "foreign,.other,another program"
  })
  void aFileThatCannotBeUsedIsSetAside(String fault, String suffix, String reason)
      throws Exception {
    save(PROBLEM);
    byte[] bytes = Files.readAllBytes(file());
    switch (fault) {
      case "garbage" -> Arrays.fill(bytes, (byte) 'x');
      case "overwritten" -> Arrays.fill(bytes, 4096, bytes.length, (byte) 'x');
      case "newer" -> ByteBuffer.wrap(bytes).putInt(60, Schema.VERSION + 1);
      default -> ByteBuffer.wrap(bytes).putInt(68, 7);
    }
    Files.write(file(), bytes);

    try (SqliteArchive archive = open()) {
      assertThat(archive.restore(10).findings()).isEmpty();
      assertThat(String.valueOf(archive.describe().fields().get("problem")))
          .contains("history.db" + suffix, reason);
      archive.save(PROBLEM);
    }

    assertThat(folder.resolve("history.db" + suffix)).hasBinaryContent(bytes);
    try (SqliteArchive archive = open()) {
      assertThat(archive.restore(10).findings()).hasSize(1);
    }
  }

  @Test
  void findingsThatCannotBeWrittenAreSavedOnceTheDiskWorksAgain() throws Exception {
    Path missing = folder.resolve("not mounted");
    try (SqliteArchive archive = new SqliteArchive(missing, SETTINGS, Samples.COUNTERS, errors)) {
      archive.restore(10);
      archive.save(PROBLEM);
      Await.until(() -> archive.metrics().get(1).value(), failures -> failures == 2);
      assertThat(String.valueOf(archive.describe().fields().get("problem")))
          .startsWith("cannot write");
      assertThat(archive.metrics().get(2).value()).as("dropped points").isEqualTo(1);

      Files.createDirectory(missing);
      archive.save(Samples.points(List.of(), Map.of(), START + 300));

      Await.until(archive::describe, status -> !status.fields().containsKey("problem"));
      assertThat(archive.findings(START, START + DAY)).hasSize(1);
    }
  }

  @Test
  void aQueryThatFailsIsReportedAsAFailureToRead() throws Exception {
    try (SqliteArchive archive = open()) {
      archive.restore(10);
      Files.delete(file());

      assertThatThrownBy(() -> archive.findings(START, START + DAY))
          .hasMessageStartingWith("cannot read");
      Await.until(archive::describe, status -> status.fields().containsKey("problem"));
      assertThat(String.valueOf(archive.describe().fields().get("problem")))
          .startsWith("cannot read");
    }
  }

  private Path file() {
    return folder.resolve(SqliteArchive.FILE_NAME);
  }

  private SqliteArchive open() {
    return new SqliteArchive(folder, SETTINGS, Samples.COUNTERS, errors);
  }

  private void save(Archive.Contents... batches) {
    try (SqliteArchive archive = open()) {
      Stream.of(batches).forEach(archive::save);
    }
  }
}
