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

/** Creates the exact engine for a capture. Without a config, it avoids the slow YAML parser. */
final class Engines {
  private static final Duration DEFAULT_SLOW_THRESHOLD = Duration.ofMillis(100);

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

  // The size of the heap limits the number of tracked prefixes, as it does the number of flows.
  private static EngineSettings settings(@Nullable Config config) {
    if (config == null) {
      return EngineSettings.of(
          ExactSettings.of(
              PrefixSettings.DEFAULT.within(HeapShare.PREFIXES),
              DEFAULT_SLOW_THRESHOLD,
              HeapShare.FLOWS));
    }
    return EngineChoice.settings(
            config, config.prefixes().within(HeapShare.PREFIXES), HeapShare.FLOWS)
        .withHistoriesThatFit();
  }
}
