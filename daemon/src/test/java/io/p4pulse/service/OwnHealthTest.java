package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Scrape;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The metrics and log lines that describe the daemon's own health. */
class OwnHealthTest {
  private static final String POLLS = "switch_polls_seconds_count{outcome=\"success\"}";

  @TempDir Path folder;

  @Test
  void pollsSwitchCallsAndRequestsAreTimed() throws Exception {
    try (ServiceRig rig = new ServiceRig(folder)) {
      Scrape before = rig.scrape();
      rig.api("rtt");
      Scrape after = rig.settle();

      assertThat(after.get(POLLS)).isEqualTo(before.get(POLLS) + 1);
      for (String name :
          new String[] {
            "switch_polls_seconds_sum{outcome=\"success\"}",
            "switch_calls_seconds_sum{call=\"read_register\"}",
            "http_server_requests_seconds_sum{kind=\"scrape\",status=\"200\"}"
          }) {
        assertThat(after.get(name)).as(name).isGreaterThan(before.get(name));
      }
      assertThat(after.get("switch_calls_seconds_count{call=\"set_rules\"}")).isPositive();
      assertThat(after.get("http_server_requests_seconds_count{kind=\"query\",status=\"200\"}"))
          .isOne();
      assertThat(after.series())
          .containsKeys(
              "jvm_gc_memory_allocated_bytes_total",
              "jvm_threads_live_threads",
              "process_cpu_usage",
              "process_files_open_files");
    }
  }

  @Test
  void aStallThatTheSwitchRecoversFromIsLoggedAndCountedOnce() throws Exception {
    try (ServiceRig rig = new ServiceRig(folder)) {
      rig.relay.stall();
      CompletableFuture<Boolean> step = CompletableFuture.supplyAsync(rig::step);
      Await.until(rig::scrape, scrape -> scrape.get("switch_up") == 0);
      rig.relay.resume();
      step.join();

      Scrape after = rig.settle();

      assertThat(after.get("switch_outages_total")).isOne();
      assertThat(after.get("switch_down_seconds_total")).isGreaterThanOrEqualTo(3);
      assertThat(rig.api("status").get("recent_errors").toString()).contains("not answer");
    }
  }
}
