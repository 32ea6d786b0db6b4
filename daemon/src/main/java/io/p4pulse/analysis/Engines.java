package io.p4pulse.analysis;

import io.p4pulse.assembly.EngineChoice;
import io.p4pulse.config.Config;
import io.p4pulse.exact.EngineSettings;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.exact.ExactSettings;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.packet.FrameParser;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Sets the exact engine up for a capture. Without a config it reads no YAML, which is slow. */
final class Engines {
  private static final Duration SLOW = Duration.ofMillis(100);

  private Engines() {}

  static ExactEngine exact(@Nullable Config config) {
    return new ExactEngine(
        config == null ? parser(null) : EngineChoice.parser(config),
        settings(config),
        Runtime.getRuntime().availableProcessors());
  }

  static FrameParser parser(@Nullable Config config) {
    return (config == null ? TunnelSettings.DEFAULT : config.section(TunnelSettings.class))
        .parser();
  }

  // The heap decides how many prefixes are tracked, as it does for the flows.
  private static EngineSettings settings(@Nullable Config config) {
    if (config == null) {
      return EngineSettings.of(
          ExactSettings.of(
              PrefixSettings.DEFAULT.within(HeapShare.PREFIXES), SLOW, HeapShare.FLOWS));
    }
    return EngineChoice.settings(
            config, config.prefixes().within(HeapShare.PREFIXES), HeapShare.FLOWS)
        .withHistoriesThatFit();
  }
}
