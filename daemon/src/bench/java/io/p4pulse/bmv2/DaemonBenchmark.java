package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.bench.Figures;
import io.p4pulse.bench.Launcher;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The packaged daemon with every measurement on, at both ends of a link between two bmv2. */
public final class DaemonBenchmark {
  private static final int MINUTES = Integer.getInteger("p4pulse.minutes", 60);
  private static final int STARTS = 5;
  private static final String PATH =
      """
      finecomb: {links: [{name: a-b, filter: {source: 10.0.0.0/8}, %s}]}
      rodic: {flows: [{name: a-b, filter: {source: 10.0.0.0/8}, %s}]}
      """;
  private static final String PEER = "peer: '127.0.0.1:10465'";

  private final Path folder;
  private final Figures table = new Figures("performance.md", "daemon", "figure", "measured");

  public DaemonBenchmark(Path folder) {
    this.folder = folder;
  }

  public void run() throws Exception {
    Launcher.prepare();
    try (Namespace a = new Namespace(folder, 2);
        Namespace b = new Namespace(folder, 3)) {
      a.startSwitch("icmp");
      b.startSwitch("icmp");
      a.onOutput(2, frame -> b.send(1, frame));
      Thread traffic = new Thread(() -> Bmv2Benchmark.play(a));
      traffic.start();
      try (End sender =
              new End(
                  a.section()
                      + PATH.formatted("role: sender, sync: {port: 2}", "position: 1")
                      + "peers: {listen: '127.0.0.1:10465'}\n");
          End receiver =
              new End(
                  b.section()
                      + PATH.formatted("role: receiver, " + PEER, "position: 2, " + PEER))) {
        watch(sender, receiver);
      } finally {
        traffic.interrupt();
        traffic.join();
      }
    }
  }

  private void watch(End sender, End receiver) throws Exception {
    double ready = Math.max(sender.timeStarts(), receiver.timeStarts());
    for (End end : List.of(sender, receiver)) {
      Await.until(() -> Scrape.of(end.port), scrape -> scrape.get("switch_up") == 1);
    }
    long end = System.nanoTime() + TimeUnit.MINUTES.toNanos(MINUTES);
    double share;
    do {
      share = busierShare(sender, receiver);
    } while (System.nanoTime() < end);
    double megabytes = Math.max(sender.peakMegabytes(), receiver.peakMegabytes());
    assertThat(receiver.count("links", "sent_packets")).isPositive();
    assertThat(receiver.count("flows", "packets")).isPositive();

    table.add("time from the start until it serves HTTP | %s", Figures.format("%.1f s", ready));
    table.add(
        "peak resident memory in %d minutes | %s", MINUTES, Figures.format("%.0f MB", megabytes));
    table.add("share of one core in the last minute | %s", Figures.format("%.1f%%", 100 * share));
    table.write();
  }

  private static double busierShare(End sender, End receiver) throws Exception {
    Duration senderBefore = sender.cpu();
    Duration receiverBefore = receiver.cpu();
    long start = System.nanoTime();
    for (int scrape = 0; scrape < 4; scrape++) {
      Thread.sleep(15_000);
      for (End end : List.of(sender, receiver)) {
        assertThat(Scrape.of(end.port).get("switch_up")).isEqualTo(1);
      }
    }
    return (double)
            Math.max(
                sender.cpu().minus(senderBefore).toNanos(),
                receiver.cpu().minus(receiverBefore).toNanos())
        / (System.nanoTime() - start);
  }

  private final class End implements AutoCloseable {
    private final int port = Tools.freePort();
    private final Path home = Files.createTempDirectory(folder, "daemon");
    private final Path config;
    private Process process;

    End(String sections) throws Exception {
      config =
          Files.writeString(
              home.resolve("config.yaml"),
              sections
                  + Bmv2Benchmark.ALL_ON
                  + "state_directory: %s%nhttp: {listen: '127.0.0.1:%d'}".formatted(home, port));
    }

    /** Returns the median in seconds, and leaves the last one running. */
    double timeStarts() throws Exception {
      String options =
          Files.readString(Path.of("../deploy/systemd/p4pulse.service"))
              .replaceFirst("(?s).*\"(JAVA_OPTS=[^\"]*)\".*", "$1");
      Path log = home.resolve("log");
      double[] seconds = new double[STARTS];
      for (int round = 0; round < STARTS; round++) {
        close();
        long start = System.nanoTime();
        process = Tools.start(log, "env", options, Launcher.PATH, "run", "--config", config);
        Await.until(() -> Files.readString(log), text -> text.contains("Serving"));
        seconds[round] = (System.nanoTime() - start) / 1e9;
      }
      return Figures.median(seconds);
    }

    Duration cpu() {
      return process.info().totalCpuDuration().orElseThrow();
    }

    double peakMegabytes() throws Exception {
      String status = Files.readString(Path.of("/proc/" + process.pid() + "/status"));
      return Long.parseLong(status.replaceFirst("(?s).*VmHWM:\\s*(\\d+).*", "$1")) * 1024 / 1e6;
    }

    long count(String route, String field) throws Exception {
      return Cli.parse(Daemon.send("GET", port, "/api/v1/" + route).body())
          .at("/" + route + "/0/" + field)
          .asLong();
    }

    @Override
    public void close() throws InterruptedException {
      if (process != null) {
        process.destroyForcibly().waitFor();
      }
    }
  }
}
