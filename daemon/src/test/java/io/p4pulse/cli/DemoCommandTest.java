package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.p4pulse.testing.Cli;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class DemoCommandTest {
  @Test
  void printsEstimatesBesideTheTruth() {
    Cli run = Cli.run("demo", "--listen", "127.0.0.1:0", "--seconds", 2);
    assertThat(run.exitCode()).isZero();
    assertThat(run.out()).startsWith("Serving http://127.0.0.1:");
    Matcher rows =
        Pattern.compile("(\\w+) +estimate +\\d+ +(\\d+) .*\n +truth +(\\d+) ")
            .matcher(run.out().replace(",", ""));
    List<String> series = new ArrayList<>();
    while (rows.find()) {
      series.add(rows.group(1));
      assertThat(Long.parseLong(rows.group(2)))
          .as(rows.group(1))
          .isCloseTo(
              Long.parseLong(rows.group(3)),
              withinPercentage(rows.group(1).equals("rtt") ? 0.1 : 15));
    }
    assertThat(series)
        .containsExactly("rtt", "tcp_handshake", "tcp_data", "dns", "ntp", "flow_duration");
  }
}
