package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Section;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.health.FindingSettings;
import java.time.Duration;

/** The config section {@code findings}, which applies to both engines. */
final class FindingsSection {
  static final Section SECTION =
      new Section(
          "findings",
          FindingSettings.class,
          """
          min_loss: 0.007
          min_delay_rise: 3ms
          min_response_time: 500ms
          disabled: []
          ignore: []
          """);

  private static final double LOWEST_MIN_LOSS = 0.0001;
  private static final double HIGHEST_MIN_LOSS = 0.25;
  private static final Duration MAX_THRESHOLD = Duration.ofHours(1);

  private FindingsSection() {}

  static void check(Config config, KeyLines lines) throws ConfigException {
    FindingSettings settings = config.section(FindingSettings.class);
    lines.require(
        settings.minLoss() >= LOWEST_MIN_LOSS && settings.minLoss() <= HIGHEST_MIN_LOSS,
        "findings.min_loss",
        "must be a fraction from 0.01% to 25%, such as 2% or 0.02");
    checkThreshold(settings.minDelayRise(), "findings.min_delay_rise", lines);
    checkThreshold(settings.minResponseTime(), "findings.min_response_time", lines);
    for (int i = 0; i < settings.disabled().size(); i++) {
      lines.require(
          ExactEngine.kinds().contains(settings.disabled().get(i)),
          "findings.disabled[" + i + "]",
          "must be one of " + String.join(", ", ExactEngine.kinds()));
    }
  }

  private static void checkThreshold(Duration threshold, String key, KeyLines lines)
      throws ConfigException {
    lines.requirePositive(threshold, key);
    lines.require(threshold.compareTo(MAX_THRESHOLD) <= 0, key, "must be at most 1h");
  }
}
