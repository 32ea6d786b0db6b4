package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.softswitch.SoftSwitch;
import io.p4pulse.softswitch.SwitchServer;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.PrefixLists;
import io.p4pulse.testing.Scrape;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A config either fits the heap, or is refused with the heap that it needs. */
class HeapNeedTest {
  private static final String MANY_TRACKED = "\nprefixes: {max_tracked: 262144}";

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"check, false", "run, false", "check, true"})
  void aConfigTooLargeForTheServicesHeapIsRefused(String command, boolean hasLists)
      throws Exception {
    Path config =
        config(
            hasLists
                ? PrefixLists.config(PrefixLists.write(folder.resolve("list"), 100_000))
                : "http: {listen: 0}" + MANY_TRACKED);

    try (Jvm jvm = Jvm.p4pulse(folder.resolve("log"), Map.of(), command, "--config", config)) {
      assertThat(Await.until(jvm::log, log -> log.endsWith("\n")))
          .containsPattern(
              hasLists ? "(local_networks|groups): " : "line 2: prefixes.max_tracked: ")
          .containsPattern("needs a heap of (\\d+) MB, but this JVM has 256 MB.* -Xmx\\1m");
      assertThat(jvm.process().waitFor()).isEqualTo(2);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "local_networks: [10.0.0.0/8] | prefixes.max_tracked: this config needs .*; set this key"
            + " lower",
        "prefixes: {max_tracked: 10} | line 1: this config needs .* MB; put -Xmx"
      })
  void onlyAKeyThatUsesMuchMemoryIsBlamed(String text, String message) throws Exception {
    try (Jvm jvm =
        new Jvm(
            folder.resolve("log"),
            Map.of(),
            "-Xmx32m",
            Main.class.getName(),
            "check",
            "--config",
            config(text))) {
      assertThat(Await.until(jvm::log, log -> log.endsWith("\n"))).containsPattern(message);
    }
  }

  @Test
  void checkWithALargerHeapWarnsOfTheServicesLimit() throws Exception {
    Cli run = Cli.run("check", "--config", config("prefixes: {max_tracked: 32768}"));

    assertThat(run.exitCode()).isZero();
    assertThat(run.err())
        .containsPattern("needs a heap of \\d+ MB, but the systemd unit allows 256");
  }

  // The histories are still empty here, so the test's heap leaves out the memory reserved for them.
  @Test
  @Tag("long")
  void theLongestListsLoadAndReloadWithinTheirShareOfTheHeap() throws Exception {
    Path list = PrefixLists.write(folder.resolve("list"), 100_000);
    try (SwitchServer server =
        SwitchServer.listen(new SoftSwitch(0), new InetSocketAddress("127.0.0.1", 0))) {
      Path config =
          config(
              PrefixLists.config(list)
                  + "prefixes: {max_tracked: 100}\n"
                  + "switch: {kind: p4runtime, address: %d}".formatted(server.port()));
      try (Jvm daemon =
          new Jvm(
              folder.resolve("log"),
              Map.of(),
              "-Xmx128m",
              "-Xmn8m",
              "-XX:+ExitOnOutOfMemoryError",
              Main.class.getName(),
              "run",
              "--config",
              config,
              "--listen",
              0)) {
        int port = daemon.port();
        Await.until(() -> Scrape.of(port), scrape -> scrape.get("switch_up") == 1);
        PrefixLists.write(list, 99_000);

        assertThat(Daemon.send("POST", port, "/-/reload").statusCode()).isEqualTo(200);
      }
    }
  }

  private Path config(String text) throws Exception {
    return Files.writeString(folder.resolve("p4pulse.yaml"), text);
  }
}
