package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.io.MoreFiles;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Prometheus;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Uplink;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;

/**
 * Five minutes of loss on an uplink, in real time, with a real Prometheus and Alertmanager. The
 * daemon is killed in the middle, and is back ten seconds later. It prints each notification.
 */
public final class AlertExperiment {
  private static final int LOSS_FROM = 30;
  private static final int LOSS_UNTIL = 330;
  private static final int KILL_AT = 180;
  private static final int BACK_AT = 190;
  private static final int END = 600;

  private final Path folder = Files.createTempDirectory("p4pulse");
  private final Instant start = Instant.now().truncatedTo(ChronoUnit.SECONDS);
  private final Uplink uplink = new Uplink(1, start, LOSS_FROM, LOSS_UNTIL);
  private final int port = Tools.freePort();

  private AlertExperiment() throws IOException {}

  public static void main(String[] arguments) throws Exception {
    new AlertExperiment().run();
  }

  private void run() throws Exception {
    HttpServer receiver =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    receiver.createContext("/", this::onNotification);
    receiver.start();
    int managerPort = Tools.freePort();
    Path config =
        Files.writeString(
            folder.resolve("alertmanager.yml"),
            """
            route: {receiver: printer, group_by: ['...'], group_wait: 1s, group_interval: 2s}
            receivers: [{name: printer, webhook_configs: [{url: 'http://127.0.0.1:%d/', send_resolved: true}]}]
            """
                .formatted(receiver.getAddress().getPort()));
    Process manager =
        Tools.start(
            folder.resolve("alertmanager.log"),
            "prometheus-alertmanager",
            "--config.file=" + config,
            "--storage.path=" + folder.resolve("alerts"),
            "--cluster.listen-address=",
            "--web.listen-address=127.0.0.1:" + managerPort);
    try (Prometheus prometheus = new Prometheus(folder, List.of(managerPort), port)) {
      runDaemon(KILL_AT);
      Thread.sleep(1000L * (BACK_AT - KILL_AT));
      runDaemon(END);
      System.out.println(
          "Prometheus has seen series of "
              + prometheus.query("count(last_over_time(p4pulse_incident[1h]))")
              + " incidents.");
    } finally {
      manager.destroyForcibly().waitFor();
      receiver.stop(0);
      MoreFiles.deleteRecursively(folder);
    }
  }

  private void runDaemon(int until) throws Exception {
    Path config =
        Files.writeString(folder.resolve("config.yaml"), "state_directory: '" + folder + "'");
    try (Jvm daemon = Jvm.daemonOnPipe(folder.resolve("log"), config, port)) {
      OutputStream pipe = daemon.process().getOutputStream();
      pipe.write(CaptureFiles.pcap(List.of()));
      pipe.flush();
      daemon.port();
      // What has passed while the daemon was away is never seen.
      uplink.until(elapsed());
      while (elapsed() < until) {
        uplink.writeUntil(elapsed(), pipe);
        Thread.sleep(50);
      }
    }
  }

  private void onNotification(HttpExchange exchange) throws IOException {
    try (exchange) {
      for (JsonNode alert :
          Cli.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8)).get("alerts")) {
        System.out.printf(
            "%3.0f s: %s %s: %s%n",
            elapsed(),
            alert.get("status").asText(),
            alert.at("/labels/alertname").asText(),
            alert.at("/annotations/summary").asText());
      }
      exchange.sendResponseHeaders(200, -1);
    }
  }

  private double elapsed() {
    return Duration.between(start, Instant.now()).toMillis() / 1e3;
  }
}
