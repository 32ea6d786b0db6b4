package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Workload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StartUpTest {
  @Test
  void analyzeWithNoConfigLoadsNothingOfTheDaemon(@TempDir Path folder) throws Exception {
    Path capture =
        Files.write(
            folder.resolve("a.pcap"), CaptureFiles.pcap(Workload.generate(1, 500).frames()));
    try (Jvm jvm =
        new Jvm(
            folder.resolve("log"),
            Map.of(),
            "-XX:TieredStopAtLevel=1",
            "-verbose:class",
            Main.class.getName(),
            "analyze",
            capture,
            "--json")) {
      assertThat(jvm.process().waitFor()).isZero();
      assertThat(
              jvm.log()
                  .lines()
                  .filter(line -> line.contains(" source: "))
                  .map(line -> line.replaceFirst(" source: .*", "")))
          .anyMatch(line -> line.endsWith("ExactEngine"))
          .filteredOn(
              Pattern.compile(
                      "grpc|netty|dropwizard|micrometer|yaml|validat(or|ion)\\.|protobuf|p4info")
                  .asPredicate())
          .isEmpty();
    }
  }
}
