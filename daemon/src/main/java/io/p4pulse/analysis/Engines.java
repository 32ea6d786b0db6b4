package io.p4pulse.analysis;

import io.p4pulse.config.Config;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.exact.ExactSettings;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.packet.FrameParser;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Sets the exact engine up. With no config it reads no YAML, which is slow. */
final class Engines {
  private static final Duration SLOW = Duration.ofMillis(100);

  private Engines() {}

  static ExactEngine exact(@Nullable Config config) {
    FrameParser parser = parser(config);
    parser.acceptShortFrames(config != null && config.device().truncatedFrames());
    return new ExactEngine(
        parser,
        config == null
            ? ExactSettings.of(
                PrefixSettings.DEFAULT.within(HeapShare.PREFIXES), SLOW, HeapShare.FLOWS)
            : new ExactSettings(
                config.localNetworks(),
                config.copies(),
                config.reordering(),
                config.quic(),
                config.prefixes().within(HeapShare.PREFIXES),
                config.rtt().slowThreshold(),
                HeapShare.FLOWS),
        Runtime.getRuntime().availableProcessors());
  }

  static FrameParser parser(@Nullable Config config) {
    return (config == null ? TunnelSettings.DEFAULT : config.section(TunnelSettings.class))
        .parser();
  }
}
