package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.reorder.ReorderingMeasurement;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.target.tofino.Profile;
import java.util.List;
import java.util.Optional;

/** The catalogue entry for the measurement that finds the prefixes with reordered packets. */
final class ReorderingEntry implements Entry {
  @Override
  public Optional<Section> section() {
    String defaults =
        """
        enabled: true
        senders: remote
        definition: 1
        buckets: 1024
        stale_after: 30.518us
        max_packets: 16
        report_at: 1
        report: counted
        sketch_width: 4096
        reports_per_second: 10000
        interval: 1s
        min_packets: 16
        heavy_packets: 128
        threshold: 0.01
        threshold_factor: 0.5
        heavy_hitters:
          {enabled: false, stages: 2, slots_per_stage: 256, threshold: 0.01, idle: 1m, excludes: flow}
        """;
    return Optional.of(new Section("reordering", ReorderingSettings.class, defaults));
  }

  @Override
  public void check(Config config, KeyLines lines) throws ConfigException {
    ReorderingSettings settings = config.reordering();
    int heavySlots = settings.heavyHitters().slots();
    lines.requirePositive(settings.heavyHitters().idle(), "reordering.heavy_hitters.idle");
    lines.require(
        settings.interval().compareTo(config.prefixes().window()) <= 0,
        "reordering.interval",
        "must not be longer than prefixes.window");
    lines.require(
        settings.buckets() > 0 || heavySlots > 0,
        "reordering.buckets",
        "must be at least 1 unless heavy_hitters is enabled");
    lines.require(
        heavySlots <= ReorderingSettings.MAX_SLOTS,
        "reordering.heavy_hitters.slots_per_stage",
        "all stages together may have at most " + ReorderingSettings.MAX_SLOTS + " slots");
  }

  @Override
  public void fillTofinoDefaults(ConfigTree tree, Profile profile) {
    tree.setDefault("reordering.enabled", profile.has("reordering"));
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    ReorderingSettings settings = config.reordering();
    if (settings.enabled()) {
      limits.checkControl("reordering", "reordering.enabled");
      limits.require(
          !settings.heavyHitters().enabled(),
          "reordering.heavy_hitters.enabled",
          "the heavy-hitter table is not available");
      limits.checkSize(settings.buckets(), "reordering.buckets");
      limits.checkSize(settings.sketchWidth(), "reordering.sketch_width");
      limits.checkAge(settings.staleAfter(), "reordering.stale_after");
      limits.require(
          config.prefixes().ipv6Length() <= 64, "prefixes.ipv6_length", "must be at most 64");
    }
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.reordering(), config.localNetworks().isEmpty(), config.prefixes());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new ReorderingMeasurement(
        config.reordering(), config.localNetworks(), config.prefixes(), wiring.clock());
  }
}
