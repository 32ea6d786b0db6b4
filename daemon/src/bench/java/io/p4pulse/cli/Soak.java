package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Tools;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * The daemon under generated traffic, with a scrape every second, a reload every 20 s and a restart
 * of the switch every three minutes. It prints a line a minute. Linux only.
 */
public final class Soak {
  private static final String CONFIG =
      """
      http: {listen: '127.0.0.1:0'}
      state_directory: '%s'
      switch: {kind: p4runtime, address: '127.0.0.1:%d'}
      local_networks: [10.0.0.0/8, 'fd00::/8']
      reports: {file: {megabytes: 1, files: 3}}
      reordering: {interval: 10s}
      rtt: {slow_threshold: %dms}
      delay: {dns: {fridges: [{entry_probability: %s}]}}
      """;

  private Soak() {}

  public static void main(String[] arguments) throws Exception {
    int minutes = arguments.length == 0 ? 30 : Integer.parseInt(arguments[0]);
    Path folder = Files.createTempDirectory("soak");
    int switchPort = Tools.freePort();
    Path config = write(folder, switchPort, 0);
    Jvm device = startSwitch(folder, switchPort);
    try (Jvm daemon =
        Jvm.p4pulse(folder.resolve("daemon.log"), Map.of(), "run", "--config", config)) {
      int port = daemon.port();
      Scrape last = Scrape.of(port);
      long start = System.nanoTime();
      for (int second = 1; second <= 60 * minutes; second++) {
        TimeUnit.NANOSECONDS.sleep(start + second * PathRig.SECOND - System.nanoTime());
        Scrape now = Scrape.of(port);
        assertThat(now.fallenSince(last)).isEmpty();
        last = now;
        if (second % 20 == 10) {
          write(folder, switchPort, second / 20 + 1);
        }
        if (second % 180 == 75) {
          device.close();
          device = startSwitch(folder, switchPort);
        }
        if (second % 60 == 0) {
          System.out.println(second / 60 + " min: " + describe(daemon));
        }
      }
    } finally {
      device.close();
    }
  }

  private static String describe(Jvm daemon) throws Exception {
    double heap = daemon.liveMegabytes();
    long pid = daemon.process().pid();
    Scrape scrape = Scrape.of(daemon.port());
    return "heap %.1f MB, %d threads, %d files; %.0f packets, %.0f reports, %.0f restarts"
        .formatted(
            heap,
            new File("/proc/" + pid + "/task").list().length,
            new File("/proc/" + pid + "/fd").list().length,
            scrape.get("packets_total"),
            scrape.get("reports_written_total"),
            scrape.get("switch_restarts_total"));
  }

  private static Jvm startSwitch(Path folder, int port) throws IOException {
    return Jvm.p4pulse(
        folder.resolve("switch.log"), Map.of(), "switch", "--listen", "127.0.0.1:" + port);
  }

  private static Path write(Path folder, int port, int round) throws IOException {
    String text = CONFIG.formatted(folder, port, 100 + round % 2, round % 3 == 0 ? 1 : 0.5);
    return Files.writeString(folder.resolve("config.yaml"), text);
  }
}
