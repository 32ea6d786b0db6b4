package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Tools;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Captures the kernel's own TCP, on the loopback of the tests' network namespace. */
@Tag("bmv2")
class InterfaceTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"tcpdump", "dumpcap"})
  void goesOnAfterItsChildIsKilled(String program) throws Exception {
    assertThat(Boolean.getBoolean("p4pulse.isolated")).as("in a namespace of its own").isTrue();
    assumeTrue(
        program.equals("dumpcap")
            || Files.readString(Path.of("/proc/self/setgroups")).startsWith("allow"),
        "tcpdump cannot give up its privileges in a user namespace");
    Files.createSymbolicLink(
        folder.resolve(program),
        Path.of(Tools.run("", "sh", "-c", "command -v " + program).strip()));
    try (ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
        Jvm daemon =
            Jvm.p4pulse(
                folder.resolve("log"),
                Map.of("PATH", folder.toString()),
                "run",
                "--interface",
                "lo",
                "--filter",
                "tcp port " + server.getLocalPort(),
                "--listen",
                "127.0.0.1:0")) {
      int port = daemon.port();
      connectUntil(server, port, 0);

      ProcessHandle child =
          daemon
              .process()
              .children()
              .filter(each -> each.info().command().orElse("").endsWith(program))
              .findFirst()
              .orElseThrow();
      child.destroyForcibly();
      Await.until(() -> Scrape.of(port), now -> now.get("input_restarts_total") == 1);
      connectUntil(server, port, Scrape.of(port).get("rtt_seconds_count") + 20);

      assertThat(daemon.log()).contains(program + " ended with status 137");
      if (program.equals("tcpdump")) {
        Await.until(() -> Scrape.of(port), now -> now.get("input_kernel_drops_total") == 0);
      }
      List<ProcessHandle> children = daemon.process().children().toList();
      daemon.process().destroy();
      assertThat(daemon.process().waitFor()).isEqualTo(143);
      Await.until(() -> children, all -> all.stream().noneMatch(ProcessHandle::isAlive));
    }
  }

  private static void connectUntil(ServerSocket server, int port, double samples) throws Exception {
    Await.until(
        () -> {
          try (Socket client = new Socket(server.getInetAddress(), server.getLocalPort());
              Socket accepted = server.accept()) {
            client.getOutputStream().write(1);
            assertThat(accepted.getInputStream().read()).isEqualTo(1);
          }
          return Cli.parse(Daemon.send("GET", port, "/api/v1/rtt").body())
              .path("samples")
              .asDouble();
        },
        found -> found > samples);
  }
}
