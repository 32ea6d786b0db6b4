package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Scrape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The kernel's TCP through a real bmv2, on paths that the test impairs. */
@Tag("bmv2")
class FindingsBmv2Test {
  // The third byte of a server's address selects its problem.
  private static final int HEALTHY = 10;
  private static final int RISE = 11;
  private static final int LOSS_TOWARDS = 12;
  private static final int LOSS_FROM = 13;
  private static final int REORDERING = 14;
  private static final int UNANSWERED = 15;
  // The transfers start at different times, because six initial windows at once would overflow the
  // capture buffer of bmv2.
  private static final String TRANSFERS =
      """
      end=$(($(date +%s) + 90))
      for n in 10 11 12 13 14 15; do
        (while [ $(date +%s) -lt $end ]; do
          head -c 20000 /dev/zero | timeout 8 socat -t 3 - TCP4:10.0.$n.2:7,connect-timeout=0.5 >/dev/null 2>&1 || true
          sleep 1
        done) &
        sleep 0.17
      done
      wait
      """;

  private final Random random = new Random(1);
  private final SentSegments sent = new SentSegments();
  private volatile boolean isTroubled;

  @TempDir Path folder;

  @Test
  void findsEachTroubleAndCountsWhatTheKernelSentAgain() throws Exception {
    try (Namespace device = new Namespace(folder, 1)) {
      device.startSwitch("any", "inbound and not net 10.255.0.0/16");
      try (Host client = new Host(folder, device, 1, 0);
          Host server = new Host(folder, device, 2, 0)) {
        // Client and server share one link, because the switch only connects its two ports and does
        // not route.
        client.shell("ip neighbour replace 10.0.1.1 lladdr 02:00:00:00:00:02 dev eth0");
        server.shell(
            "ip neighbour replace 10.0.2.1 lladdr 02:00:00:00:00:01 dev eth0\n"
                + "for n in 10 11 12 13 14 15; do ip address add 10.0.$n.2/32 dev eth0; done");
        server.serve(
            "socat",
            "TCP4-LISTEN:7,fork",
            "SYSTEM:head -c 20000 >/dev/null; head -c 30000 /dev/zero");
        server.receiving = this::towards;
        server.sending = frame -> counted(frame, from(frame));
        client.sending = frame -> counted(frame, 0);
        Path config =
            Files.writeString(
                folder.resolve("c.yaml"), device.section() + "local_networks: [10.0.1.0/24]");
        try (Jvm agent =
            Jvm.p4pulse(
                folder.resolve("agent.log"),
                Map.of(),
                "run",
                "--config",
                config,
                "--listen",
                "127.0.0.1:0")) {
          Await.until(() -> Scrape.of(agent.port()), scrape -> scrape.get("switch_up") == 1);
          FutureTask<String> transfers = new FutureTask<>(() -> client.shell(TRANSFERS));
          new Thread(transfers).start();
          Thread.sleep(35_000);
          isTroubled = true;
          transfers.get();
          Thread.sleep(5000);

          long kernel = retransmitted(client) + retransmitted(server);
          System.out.println("the kernel counts " + kernel + "; " + sent);
          assertThat(sent.retransmitted()).isCloseTo(kernel, within(1L));
          check("the switch", api(agent, "findings"), api(agent, "prefixes"));
          System.out.println(api(agent, "health"));
          JsonNode exact = Cli.analyze(device.finishCapture());
          check("analyze", exact.get("findings"), exact.get("prefixes"));
        }
      }
    }
  }

  private void check(String source, JsonNode findings, JsonNode prefixes) {
    long found = prefixes.findValues("retransmitted").stream().mapToLong(JsonNode::asLong).sum();
    System.out.printf("%s: %d retransmissions%n%s%n%s%n", source, found, findings, prefixes);
    assertThat(
            Streams.stream(findings)
                .map(each -> each.get("kind").asText() + " " + each.get("prefix").asText())
                // A transfer may be under way when that server stops answering.
                .filter(each -> !each.equals("stall 10.0.15.0/24")))
        .as(source)
        .containsOnly(
            "delay_rise 10.0.11.0/24",
            "loss 10.0.12.0/24",
            "loss 10.0.13.0/24",
            "reordering 10.0.14.0/24",
            "unanswered 10.0.15.0/24");
    assertThat(found).as(source).isCloseTo(sent.visible(), withinPercentage(5));
  }

  private long counted(byte[] frame, long delay) {
    sent.add(frame, delay >= 0);
    return delay;
  }

  private long towards(byte[] frame) {
    int trouble = isTroubled ? frame[32] : HEALTHY;
    return trouble == UNANSWERED || (trouble == LOSS_TOWARDS && random.nextDouble() < 0.06)
        ? -1
        : 40;
  }

  private long from(byte[] frame) {
    int trouble = isTroubled ? frame[28] : HEALTHY;
    boolean isHit = random.nextDouble() < 0.06;
    return switch (trouble) {
      case RISE -> 300;
      case LOSS_FROM -> isHit ? -1 : 40;
      case REORDERING -> isHit ? 44 : 40;
      default -> 40;
    };
  }

  private static long retransmitted(Host host) throws Exception {
    return Long.parseLong(host.shell("awk '/^Tcp: [0-9]/ {print $13}' /proc/net/snmp").strip());
  }

  private static JsonNode api(Jvm agent, String route) throws Exception {
    return Cli.parse(Daemon.send("GET", agent.port(), "/api/v1/" + route).body());
  }
}
