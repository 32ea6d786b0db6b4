package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.measure.Network;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.PrefixLists;
import io.p4pulse.testing.Scrape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The longest lists of prefixes, on a real bmv2 and in the unit's heap. */
@Tag("bmv2")
class PrefixesBmv2Test {
  @Test
  void theyAreLoadedAndOutliveARestartOfTheAgent(@TempDir Path folder) throws Exception {
    Path list = PrefixLists.write(folder.resolve("list"), Network.MAX_LISTED);
    try (Namespace device = new Namespace(folder, 1)) {
      device.startSwitch("icmp");
      Path config =
          Files.writeString(folder.resolve("config"), device.section() + PrefixLists.config(list));

      for (int life = 0; life < 2; life++) {
        try (Jvm agent =
            Jvm.p4pulse(
                folder.resolve("log"), Map.of(), "run", "--config", config, "--listen", 0)) {
          int port = agent.port();
          Await.until(
              Duration.ofMinutes(10),
              () -> Scrape.of(port),
              scrape -> scrape.get("switch_up") == 1);
          System.out.print(agent.log());
          if (life == 0) {
            PrefixLists.probes(Network.MAX_LISTED).forEach(wire -> device.send(1, wire.bytes()));
            Await.until(() -> Scrape.of(port), scrape -> scrape.get("packets_total") == 4);
          }

          Scrape found =
              Await.until(
                  () -> Scrape.of(port),
                  scrape -> scrape.get("rtt_group_seconds_count{group=\"listed\"}") == 1);

          assertThat(found.get("rtt_seconds_count")).isEqualTo(1);
          assertThat(found.get("switch_connections_total")).isEqualTo(1);
        }
      }
    }
  }
}
