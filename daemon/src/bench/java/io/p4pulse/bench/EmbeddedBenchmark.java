package io.p4pulse.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Tools;
import java.nio.file.Files;
import java.nio.file.Path;

/** The daemon with the exact engine, on a pipe and on an interface. */
final class EmbeddedBenchmark {
  private static final long PACKETS = 10_000_000;
  private static final int ROUNDS = 3;
  private static final int SECONDS_AT_A_RATE = 3;
  private static final int RATE_STEP = 100_000;

  private final Path folder;
  private final Path capture;

  EmbeddedBenchmark(Path folder) {
    this.folder = folder;
    capture = folder.resolve("whole.pcap");
  }

  void run() throws Exception {
    assertThat(Boolean.getBoolean("p4pulse.isolated")).as("run with -Pbmv2").isTrue();
    Launcher.prepare();
    Figures table = new Figures("performance.md", "embedded", "figure", "measured");
    BulkCapture.write(PACKETS, capture);
    double[] ratios = new double[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      ratios[round] = Timed.tcptrace(folder, capture).seconds() / secondsOnPipe();
    }
    table.add("on a pipe: speed against tcptrace | %s", Timed.ratio(ratios));
    Tools.run(
        "",
        "sh",
        "-c",
        "ip link add near type veth peer name far && ip link set near up && ip link set far up");
    table.add(
        "through `tcpdump`: the rate above which it would drop | %s",
        Figures.format("%,.0f packets a second", Math.rint(rateBehindTcpdump() / 1e4) * 1e4));
    BulkCapture.write(PACKETS / 5, capture);
    table.add("on an interface, with no drop | %s", rateWithoutDrops());
    Tools.run("", "ip", "link", "delete", "near");
    table.write();
  }

  private double secondsOnPipe() throws Exception {
    Path pipe = folder.resolve("pipe");
    Tools.run("", "mkfifo", pipe);
    int port = Tools.freePort();
    Process daemon =
        Tools.start(
            folder.resolve("log"), Launcher.PATH, "run", "--capture", pipe, "--listen", port);
    try {
      awaitServing();
      long start = System.nanoTime();
      Tools.run("", "sh", "-c", "cat \"$0\" > \"$1\"", capture, pipe);
      double seconds = (System.nanoTime() - start) / 1e9;
      Await.until(() -> Scrape.of(port), scrape -> scrape.get("packets_total") == PACKETS);
      return seconds;
    } finally {
      daemon.destroyForcibly().waitFor();
      Files.delete(pipe);
    }
  }

  // No traffic generator on one machine is fast enough, so the daemon's tcpdump is made to read its
  // packets from the file.
  private double rateBehindTcpdump() throws Exception {
    Path times = folder.resolve("times");
    Path wrapper = Files.createDirectories(folder.resolve("bin")).resolve("tcpdump");
    Files.writeString(
        wrapper,
        """
        #!/bin/sh
        sleep 5
        start=$(date +%%s%%N)
        PATH=${PATH#*:} tcpdump -r - -U -w - <'%s'
        echo $(($(date +%%s%%N) - start)) >'%s'
        exec sleep 30
        """
            .formatted(capture, times));
    assertThat(wrapper.toFile().setExecutable(true)).isTrue();
    int port = Tools.freePort();
    String path = "PATH=" + wrapper.getParent() + ":" + System.getenv("PATH");
    Process daemon =
        Tools.start(
            folder.resolve("log"),
            "env",
            path,
            Launcher.PATH,
            "run",
            "--interface",
            "far",
            "--listen",
            port);
    try {
      while (!Files.exists(times) && daemon.isAlive()) {
        Thread.sleep(500);
      }
      Await.until(() -> Scrape.of(port), scrape -> scrape.get("packets_total") == PACKETS);
      return PACKETS * 1e9 / Long.parseLong(Files.readString(times).strip());
    } finally {
      daemon.destroy();
      daemon.waitFor();
    }
  }

  private String rateWithoutDrops() throws Exception {
    int port = Tools.freePort();
    Path config =
        Files.writeString(folder.resolve("live.yaml"), "switch: {truncated_frames: true}");
    Process daemon =
        Tools.start(
            folder.resolve("log"),
            Launcher.PATH,
            "run",
            "--config",
            config,
            "--interface",
            "far",
            "--filter",
            "tcp",
            "--listen",
            port);
    try {
      awaitServing();
      Await.until(
          () -> Scrape.of(port),
          scrape -> scrape.series().containsKey("p4pulse_input_kernel_drops_total"));
      double best = 0;
      long sent = 0;
      for (int rate = RATE_STEP; rate * SECONDS_AT_A_RATE <= PACKETS / 5; rate += RATE_STEP) {
        String said =
            Tools.run(
                "",
                "tcpreplay",
                "-i",
                "near",
                "--preload-pcap",
                "--timer=nano",
                "--pps-multi=256",
                "--pps=" + rate,
                "--limit=" + rate * SECONDS_AT_A_RATE,
                capture);
        double reached = Double.parseDouble(said.replaceFirst("(?s).* ([0-9.]+) pps.*", "$1"));
        long all = sent += (long) rate * SECONDS_AT_A_RATE;
        Scrape after =
            Await.until(
                () -> Scrape.of(port),
                scrape ->
                    scrape.get("packets_total") + scrape.get("input_kernel_drops_total") >= all);
        if (after.get("input_kernel_drops_total") > 0) {
          return Figures.format(
              "%,.0f packets a second; it drops at %,.0f",
              Math.rint(best / 1e4) * 1e4, Math.rint(reached / 1e4) * 1e4);
        }
        best = Math.max(best, reached);
        if (reached < 0.9 * rate) {
          break;
        }
      }
      return Figures.format(
          "%,.0f packets a second, the most that was sent", Math.rint(best / 1e4) * 1e4);
    } finally {
      daemon.destroy();
      daemon.waitFor();
    }
  }

  private void awaitServing() throws Exception {
    Await.until(() -> Files.readString(folder.resolve("log")), text -> text.contains("Serving"));
  }
}
