package io.p4pulse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.PrefixLists;
import io.p4pulse.testing.Scrape;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Workload;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RunCommandTest {
  private static final Workload WORKLOAD = Workload.generate(5, 5_000);

  @TempDir Path folder;
  private Path capture;

  @BeforeEach
  void writeCapture() throws IOException {
    capture = Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(WORKLOAD.frames()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"exact", "switch"})
  void servesTheResultsOfACaptureAfterItsEnd(String engine) throws Exception {
    try (Daemon daemon =
        new Daemon("run", "--engine", engine, "--capture", capture, "--listen", "127.0.0.1:0")) {
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));
      WORKLOAD.assertRtt(daemon.api("rtt"));
      assertThat(daemon.api("delay").at("/dns/estimated_pairs").asDouble())
          .isCloseTo(WORKLOAD.truth("dns").getCount(), withinPercentage(2));
      assertThat(daemon.get("/metrics").body())
          .contains("\np4pulse_switch_up 1.0\n", "\np4pulse_input_up 1.0\n")
          .contains("\np4pulse_rtt_seconds_count " + WORKLOAD.truth("rtt").getCount() + "\n")
          .contains("\np4pulse_packets_total 5000.0\n")
          .contains("\np4pulse_delay_seconds_bucket{pair=\"tcp_handshake\",le=\"0.02\"} ");
      assertThat(daemon.get("/-/ready").statusCode()).isEqualTo(200);
      assertThat(daemon.get("/?x=1").body()).contains("p4pulse is ready", "/api/v1/delay");
      assertThat(daemon.get("/api/v1/nothing").statusCode()).isEqualTo(404);
      assertThat(Daemon.send("POST", daemon.port(), "/metrics").statusCode()).isEqualTo(405);
      assertThat(Daemon.send("HEAD", daemon.port(), "/metrics").body()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"exact", "switch"})
  void aPipeThatHasEndedIsNotReadyButKeepsItsResults(String engine) throws Exception {
    try (Jvm daemon =
        Jvm.p4pulse(
            folder.resolve("log"),
            Map.of(),
            "run",
            "--engine",
            engine,
            "--capture",
            "-",
            "--listen",
            "0")) {
      int port = daemon.port();
      try (OutputStream pipe = daemon.process().getOutputStream()) {
        Files.copy(capture, pipe);
        pipe.flush();
        Await.until(() -> Scrape.of(port), scrape -> scrape.get("packets_total") > 0);
        assertThat(Daemon.send("GET", port, "/-/ready").statusCode()).isEqualTo(200);
      }

      Scrape ended = Await.until(() -> Scrape.of(port), scrape -> scrape.get("input_up") == 0);

      assertThat(ended.get("packets_total")).isEqualTo(5000);
      assertThat(Daemon.send("GET", port, "/-/ready"))
          .returns(503, HttpResponse::statusCode)
          .returns("the input has ended\n", HttpResponse::body);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"bmv2", "tofino", "software"})
  void whatPlanPrintsRunsOnACapture(String target) throws Exception {
    Cli plan = Cli.run("plan", capture, "--target", target, "--rate", 1000, "--loss", "1%");
    assertThat(plan.exitCode()).as(plan.err()).isZero();
    Path config = Files.writeString(folder.resolve("plan.yaml"), plan.out());

    try (Daemon daemon =
        new Daemon("run", "--config", config, "--capture", capture, "--listen", "0")) {
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));

      assertThat(daemon.api("rtt").get("samples").asDouble())
          .isCloseTo(WORKLOAD.truth("rtt").getCount(), withinPercentage(2));
      assertThat(daemon.api("status").at("/switch/kind").asText()).isEqualTo("software");
      assertThat(Daemon.send("POST", daemon.port(), "/-/reload").statusCode()).isEqualTo(200);
    }
  }

  // The limit itself is tested on bmv2.
  @ParameterizedTest
  @ValueSource(strings = {"exact", "switch"})
  void takesMorePrefixesThanOneWriteHolds(String engine) throws Exception {
    Path list = PrefixLists.write(folder.resolve("list"), 33_000);
    Files.write(capture, CaptureFiles.pcap(PrefixLists.probes(33_000)));

    try (Daemon daemon =
        Daemon.run(
            folder,
            PrefixLists.config(list) + "switch: {capture: '" + capture + "'}\nengine: " + engine)) {
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));

      assertThat(daemon.api("rtt").get("samples").asInt()).isEqualTo(1);
      assertThat(daemon.api("rtt").at("/groups/0/samples").asInt()).isEqualTo(1);
    }
  }

  @Test
  void keepsServingWhileTheSwitchIsDownAndFindsItLater() throws Exception {
    String address = "127.0.0.1:" + Tools.freePort();
    try (Daemon daemon =
        Daemon.run(folder, "switch: {kind: p4runtime, address: '" + address + "'}")) {
      daemon.await(
          "status",
          status -> status.at("/switch/reason").asText().contains("cannot connect to " + address));
      assertThat(daemon.get("/metrics").body())
          .contains("\np4pulse_switch_up 0.0\n")
          .doesNotContain("p4pulse_rtt");
      assertThat(daemon.get("/-/healthy").statusCode()).isEqualTo(200);
      assertThat(daemon.get("/-/ready").statusCode()).isEqualTo(503);
      assertThat(daemon.get("/api/v1/rtt").statusCode()).isEqualTo(503);
      try (Daemon unused = new Daemon("switch", "--listen", address, "--capture", capture)) {
        WORKLOAD.assertRtt(
            daemon.await(
                "rtt", rtt -> rtt.path("samples").asLong() == WORKLOAD.truth("rtt").getCount()));
      }
    }
  }

  @Test
  void theGeneratorFeedsTheEmbeddedSwitch() throws Exception {
    try (Daemon daemon = Daemon.run(folder, "switch: {generator: {enabled: true, seed: 9}}")) {
      daemon.await("rtt", rtt -> rtt.path("samples").asInt() > 0);
      assertThat(daemon.api("status").at("/input/source").asText()).contains("seed 9");
    }
  }

  @Test
  void answersPipelinedSplitAndBrokenRequests() throws Exception {
    try (Daemon daemon = Daemon.run(folder, "");
        Socket socket = new Socket("127.0.0.1", daemon.port())) {
      socket.setSoTimeout(120_000);
      socket.getOutputStream().write("GET /-/hea".getBytes(UTF_8));
      Thread.sleep(100);
      String rest =
          "lthy HTTP/1.1\r\n\r\n"
              + "GET /-/healthy HTTP/1.1\r\n\r\n".repeat(2)
              + "nonsense\r\n\r\n";
      socket.getOutputStream().write(rest.getBytes(UTF_8));
      String replies = new String(socket.getInputStream().readAllBytes(), UTF_8);
      assertThat(
              Pattern.compile("HTTP/1.1 (\\d+)")
                  .matcher(replies)
                  .results()
                  .map(reply -> reply.group(1)))
          .containsExactly("200", "200", "200", "400");
    }
  }

  @Test
  void aStreamThatIsNotACaptureEndsTheDaemon() {
    InputStream original = System.in;
    System.setIn(new ByteArrayInputStream("hello, world".getBytes(UTF_8)));
    try {
      Cli run = Cli.run("run", "--capture", "-", "--listen", "127.0.0.1:0");
      assertThat(run.exitCode()).isEqualTo(2);
      assertThat(run.err()).contains("standard input: not a capture").hasLineCount(1);
    } finally {
      System.setIn(original);
    }
  }

  @Test
  void aCaptureOfUnknownLinksOnlyEndsTheDaemon() throws IOException {
    var usb = new CaptureFiles.Interface(189, 6, frame -> frame);
    Files.write(capture, CaptureFiles.pcapng(WORKLOAD.frames(), ByteOrder.BIG_ENDIAN, usb));
    Cli run = Cli.run("run", "--capture", capture, "--listen", "127.0.0.1:0");
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains("unknown link type 189").hasLineCount(1);
  }

  @Test
  void aBusyPortIsARunTimeFailure() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      for (String command : List.of("run", "demo", "switch")) {
        Cli run = Cli.run(command, "--listen", "127.0.0.1:" + taken.getLocalPort());
        assertThat(run.exitCode()).isEqualTo(1);
        assertThat(run.err()).contains("cannot listen on 127.0.0.1:").hasLineCount(1);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "frobnicate",
        "analyze",
        "check",
        "demo --listen 80000",
        "demo --seconds 0",
        "run --config absent",
        "run --capture absent"
      })
  void badUsageExitsWith2AndNoStackTrace(String line) {
    Cli run = Cli.run((Object[]) (line.isEmpty() ? new String[0] : line.split(" ")));
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).isNotBlank().doesNotContain("Exception", "\tat ");
  }
}
