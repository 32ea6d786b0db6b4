package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.quic.QuicMeasurement;
import io.p4pulse.measure.quic.QuicSettings;
import io.p4pulse.target.tofino.Profile;
import java.util.List;
import java.util.Optional;

/** The catalogue entry for the RTT of QUIC connections, which is measured from the spin bit. */
final class QuicEntry implements Entry {
  @Override
  public Optional<Section> section() {
    String defaults =
        """
        enabled: true
        slots: 16384
        ports: [443]
        longest_rtt: 2s
        """;
    return Optional.of(new Section("quic", QuicSettings.class, defaults));
  }

  @Override
  public void check(Config config, KeyLines lines) throws ConfigException {
    lines.requirePositive(config.quic().longestRtt(), "quic.longest_rtt");
  }

  @Override
  public void fillTofinoDefaults(ConfigTree tree, Profile profile) {
    tree.setDefault("quic.enabled", false);
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    limits.require(!config.quic().enabled(), "quic.enabled", "QUIC cannot be measured");
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.quic());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new QuicMeasurement(config.quic());
  }
}
