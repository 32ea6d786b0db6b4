package io.p4pulse.measure.reorder;

import com.google.common.math.LongMath;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Builds the rules that configure the reordering control in the switch. */
record ReorderingRule(ReorderingSettings settings, PrefixSettings prefixes, boolean remoteOnly) {
  private static final String ADMISSION = "reordering.admission";

  /**
   * Returns the settings rule, with stale_after, max_packets and report_at multiplied by the
   * stretch. With the sketch, every out-of-order packet must be reported, so the heavy-hitter
   * threshold is 0.
   */
  Rule stretched(Switch target, int stretch, boolean hasSketch) {
    ReorderingSettings.HeavyHitters heavy = settings.heavyHitters();
    Map<String, Long> parameters = new HashMap<>();
    parameters.put("definition", (long) settings.definition());
    parameters.put("remote_only", Provisioning.flag(remoteOnly));
    parameters.put(
        "every_eviction",
        Provisioning.flag(settings.report() == ReorderingSettings.Reporting.EVERY_EVICTION));
    parameters.put("ipv4_host_bits", 32L - prefixes.ipv4Length());
    parameters.put("ipv6_host_bits", 128L - prefixes.ipv6Length());
    parameters.put("buckets", (long) settings.buckets());
    parameters.put(
        "stale_after",
        LongMath.saturatedMultiply(Provisioning.ticks(target, settings.staleAfter()), stretch));
    parameters.put("max_packets", LongMath.saturatedMultiply(settings.maxPackets(), stretch));
    parameters.put("report_at", LongMath.saturatedMultiply(settings.reportAt(), stretch));
    parameters.put("stages", heavy.enabled() ? heavy.stages() : 0L);
    parameters.put("slots_per_stage", (long) heavy.slotsPerStage());
    parameters.put("idle", Provisioning.ticks(target, heavy.idle()));
    parameters.put("heavy_threshold", hasSketch ? 0 : heavy.thresholdIn65536ths());
    return Rule.settings(parameters);
  }

  /** The stretch that an earlier agent left in the switch, or 1. */
  int stretchIn(Switch target) throws SwitchException {
    Set<Rule> loaded = target.readRules("reordering.settings");
    for (int stretch = 2;
        settings.reportsPerSecond() > 0 && stretch <= ReportRateLimiter.MAX_STRETCH;
        stretch *= 2) {
      if (loaded.contains(stretched(target, stretch, false))) {
        return stretch;
      }
    }
    return 1;
  }

  /**
   * Makes the switch track only one flow in {@code thinning}. Unlike a stretch, this does not
   * change the measured shares.
   */
  void admit(Switch target, int thinning) throws SwitchException {
    boolean byPrefix =
        settings.heavyHitters().enabled()
            && settings.heavyHitters().excludes() == ReorderingSettings.Exclusion.PREFIX;
    if (thinning == 1 && !byPrefix) {
      Provisioning.switchOff(target, ADMISSION);
    } else {
      target.setRules(
          ADMISSION + ".settings",
          List.of(
              Rule.settings(
                  Map.of(
                      "skip_mask",
                      thinning - 1L,
                      "excludes_prefix",
                      Provisioning.flag(byPrefix)))));
    }
  }

  /** The thinning that an earlier agent left in the switch, or 1. */
  int thinningIn(Switch target) throws SwitchException {
    long mask =
        target.readRules(ADMISSION + ".settings").stream()
            .mapToLong(rule -> rule.parameters().getOrDefault("skip_mask", 0L))
            .sum();
    return settings.reportsPerSecond() > 0 && mask < ReportRateLimiter.MAX_STRETCH
        ? Integer.highestOneBit((int) mask + 1)
        : 1;
  }
}
