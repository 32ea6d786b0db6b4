package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Controller;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Scrape;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What the daemon reports about a switch that does not answer, has another primary controller, or
 * is too small for a reloaded config.
 */
class SwitchStateTest {
  @TempDir Path folder;
  private ServiceRig rig;

  @BeforeEach
  void start() throws Exception {
    rig = new ServiceRig(folder);
  }

  @AfterEach
  void stop() throws Exception {
    rig.close();
  }

  @Test
  void aSilentSwitchIsDownWhileTheCallStillWaits() throws Exception {
    rig.relay.stall();
    FutureTask<Boolean> step = new FutureTask<>(rig::step);
    new Thread(step).start();
    Scrape down = Await.until(rig::scrape, scrape -> scrape.get("switch_up") == 0);
    assertThat(down.get("measurement_up{measurement=\"rtt\"}")).isZero();
    assertThat(rig.api("status").at("/switch/reason").asText()).contains("does not answer");
    assertThat(ready().statusCode()).isEqualTo(503);
    rig.relay.resume();
    assertThat(step.get()).isTrue();
    assertThat(rig.scrape().get("switch_connections_total")).isEqualTo(1);
  }

  @Test
  void aBackupSaysSoUntilItsSwitchIsReallyDown() throws Exception {
    assertThat(rig.scrape().get("switch_backup")).isZero();
    try (Controller unused = new Controller(rig.switchPort(), 9)) {
      Await.until(rig::step, isUp -> !isUp);
      rig.step();
      assertThat(rig.scrape().get("switch_backup")).isEqualTo(1);
      assertThat(ready().body()).startsWith("this agent is a backup");
      rig.relay.close();
      rig.step();
      assertThat(rig.scrape().get("switch_backup")).isZero();
      assertThat(ready().body()).startsWith("the switch is down");
    }
  }

  @Test
  void aReloadThatDoesNotFitTheSwitchFailsAndClearsNothing() throws Exception {
    rig.useProgramWithSlots(8192);
    rig.roundTrips(10, 1000);
    HttpResponse<String> reply = rig.reload(rig.text(ServiceRig.USUAL.replace("4096", "8192"), 1));
    assertThat(reply.statusCode()).isEqualTo(500);
    assertThat(reply.body()).contains("rtt.slots_per_stage", "has 8192");
    rig.roundTrips(5, 1000);
    Scrape after = rig.settle();
    assertThat(after.get("config_last_reload_successful")).isZero();
    assertThat(after.get("measurement_up{measurement=\"rtt\"}")).isEqualTo(1);
    assertThat(after.get("rtt_seconds_count")).isEqualTo(15);
  }

  private HttpResponse<String> ready() throws Exception {
    return Daemon.send("GET", rig.service.port(), "/-/ready");
  }
}
