package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The daemon as a process, with socat in place of systemd's socket. */
class SystemdTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void reportsReadyWithTheSwitchDownFeedsTheWatchdogReloadsAndStops(boolean isAbstract)
      throws Exception {
    Tools.require("socat");
    Path heard = folder.resolve("heard");
    Path socket = folder.resolve("notify");
    Path config =
        Files.writeString(
            folder.resolve("config"),
            "{http: {listen: '127.0.0.1:0'}, switch: {address: '127.0.0.1:%d'}}"
                .formatted(Tools.freePort()));
    Process manager =
        Tools.start(
            heard, "socat", "-u", (isAbstract ? "ABSTRACT" : "UNIX") + "-RECV:" + socket, "STDOUT");
    Await.until(
        () -> Files.readString(Path.of("/proc/net/unix")), all -> all.contains(socket.toString()));
    var environment =
        Map.of("NOTIFY_SOCKET", (isAbstract ? "@" : "") + socket, "WATCHDOG_USEC", "400000");

    try (Jvm daemon = Jvm.p4pulse(folder.resolve("log"), environment, "run", "--config", config)) {
      int port = daemon.port();
      assertThat(
              Await.until(
                  () -> Files.readString(heard), text -> text.split("WATCHDOG=1", -1).length > 3))
          .startsWith("READY=1")
          .contains("STATUS=the switch is down: cannot connect");

      Tools.run("", "sh", "-c", "kill -HUP " + daemon.process().pid());
      Await.until(
          () -> Cli.parse(Daemon.send("GET", port, "/api/v1/status").body()),
          status -> status.at("/config/reloads").asInt() == 1);

      daemon.process().destroy();
      assertThat(daemon.process().waitFor()).isEqualTo(143);
      Await.until(() -> Files.readString(heard), text -> text.endsWith("STOPPING=1"));
    } finally {
      manager.destroyForcibly().waitFor();
    }
  }

  @Test
  void theUnitIsValidAndHasALowExposureLevel() throws Exception {
    Tools.require("systemd-analyze");
    String unit =
        Files.readString(Path.of("../deploy/systemd/p4pulse.service"))
            .replace("/usr/bin/p4pulse", Path.of("../deploy/p4pulse").toRealPath().toString());
    Path file = Files.writeString(folder.resolve("p4pulse.service"), unit);

    assertThat(Tools.run("", "systemd-analyze", "verify", file)).doesNotContain("p4pulse");
    assertThat(
            Tools.run("", "systemd-analyze", "security", "--offline=true", "--threshold=20", file))
        .contains("Overall exposure level");
  }
}
