package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Workload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The name of a file cannot send commands to a terminal, or forge a line of the log. */
class FileNamesTest {
  private static final String NAME = "a\u001b[2J\nforged\r";
  private static final String SHOWN = "a?[2J?forged?";

  @TempDir Path folder;

  @BeforeEach
  void writeFiles() throws Exception {
    byte[] whole = CaptureFiles.pcap(Workload.generate(1, 50).frames());
    Files.write(folder.resolve("good.pcap"), whole);
    Files.write(folder.resolve(NAME + ".cut"), Arrays.copyOf(whole, whole.length - 5));
    Files.writeString(folder.resolve(NAME + ".good"), "rtt: {stages: 2}");
    Files.writeString(folder.resolve(NAME + ".bad"), "rtt: {stages: none}");
    Files.writeString(
        folder.resolve(NAME + ".odd"), "local_networks: [" + "10.0.0.1/8, ".repeat(12) + "]");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "analyze @.missing",
        "analyze @.cut",
        "analyze @.bad",
        "analyze FOLDER",
        "analyze FOLDER/good.pcap --receiver @.cut",
        "analyze FOLDER/good.pcap --html @.missing/report.html",
        "analyze FOLDER/good.pcap --html @.cut",
        "analyze FOLDER/good.pcap --config @.odd",
        "plan @.cut",
        "check --config @.missing",
        "check --config @.good",
        "check --config @.bad",
        "check --config @.odd",
        "check --config @.good @.bad",
        "rules --config FOLDER/switch.yaml --p4info @.missing",
        "run --capture @.bad"
      })
  void aCommandShowsTheNameAsPlainText(String command) throws Exception {
    Files.writeString(folder.resolve("switch.yaml"), "switch: {kind: bmv2}");

    Cli run =
        Cli.run(
            Stream.of(command.split(" "))
                .map(
                    word ->
                        word.replace("@", "FOLDER/" + NAME).replace("FOLDER", folder.toString()))
                .toArray());

    assertPlain(run.out() + run.err());
  }

  @Test
  void theDaemonsLogShowsTheNameAsPlainText() throws Exception {
    try (Jvm daemon =
        Jvm.p4pulse(
            folder.resolve("log"),
            Map.of(),
            "run",
            "--config",
            folder.resolve(NAME + ".odd"),
            "--capture",
            folder.resolve(NAME + ".cut"),
            "--listen",
            0)) {
      assertPlain(Await.until(daemon::log, log -> log.contains("ended after")));
    }
  }

  private static void assertPlain(String output) {
    assertThat(output).contains(SHOWN).doesNotContain("\u001b", "\r", "\nforged");
  }
}
