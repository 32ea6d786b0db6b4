package io.p4pulse.health;

import io.p4pulse.measure.AddressSet;
import org.jspecify.annotations.Nullable;

/** What the detectors of all prefixes share. */
final class DetectorContext {
  final SavedBaselines savedBaselines = new SavedBaselines();
  final HostDelays hostDelays;
  Directory directory = Directory.EMPTY;

  private FindingSettings settings = FindingSettings.DEFAULT;
  private @Nullable AddressSet ignored;

  DetectorContext(int maxHosts) {
    hostDelays = new HostDelays(maxHosts, savedBaselines);
  }

  FindingSettings settings() {
    return settings;
  }

  void configure(FindingSettings wanted) {
    settings = wanted;
    ignored = wanted.ignore().isEmpty() ? null : new AddressSet(wanted.ignore());
  }

  boolean isEnabled(FindingKind kind) {
    return !settings.disabled().contains(kind.key());
  }

  boolean ignores(@Nullable Host host) {
    return ignored != null && host != null && ignored.holds(host.high(), host.low());
  }

  /** Whether the whole prefix lies within an ignored network. */
  boolean ignores(Prefix prefix) {
    return ignored != null && ignored.holdsPrefix(prefix.high, prefix.low, prefix.length);
  }
}
