package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/**
 * Checks the results of `analyze` for some small captures, in the folder next to the public
 * captures.
 */
class CasesTest {
  @TempDir Path temporary;

  @TestFactory
  Stream<DynamicTest> everyRow() throws IOException {
    Path folder = Tools.captures().resolveSibling("cases");
    assumeTrue(Files.isDirectory(folder), "there is no " + folder);
    Path config = Files.writeString(temporary.resolve("config.yaml"), "engine: switch");
    List<String> rows = Files.readAllLines(folder.resolve("expected.tsv"));
    assertThat(rows).hasSizeGreaterThan(1);
    return rows.stream()
        .skip(1)
        .map(row -> row.split("\t"))
        .map(
            row ->
                DynamicTest.dynamicTest(
                    row[0] + " " + row[1],
                    () -> {
                      check(Cli.analyze(folder.resolve(row[0])), row);
                      if (row[3].equals("all")) {
                        check(
                            Cli.run("analyze", folder.resolve(row[0]), "--json", "--config", config)
                                .json(),
                            row);
                      }
                    }));
  }

  private static void check(JsonNode result, String[] row) {
    assertThat(result.at("/" + row[1].replace('.', '/')).asDouble(-1))
        .as(row[4])
        .isCloseTo(Double.parseDouble(row[2]), within(1e-9));
  }
}
