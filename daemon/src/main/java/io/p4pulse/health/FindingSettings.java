package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import jakarta.validation.constraints.Size;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/**
 * The {@code findings} section of the config.
 *
 * @param minLoss the minimum share of lost segments that makes a finding
 * @param minDelayRise the minimum rise of the RTT that makes a finding
 * @param minResponseTime the minimum time that a server must take for a response to count as slow
 * @param disabled the kinds that give no findings and no observations
 * @param ignore the networks that get no findings and no observations
 */
@Internal
public record FindingSettings(
    double minLoss,
    Duration minDelayRise,
    Duration minResponseTime,
    List<String> disabled,
    @Size(max = Network.MAX_LISTED, message = "must list at most {max} networks")
        List<Network> ignore) {
  public static final FindingSettings DEFAULT =
      new FindingSettings(
          0.007, Duration.ofMillis(3), Duration.ofMillis(500), List.of(), List.of());

  public FindingSettings {
    disabled =
        disabled.stream()
            .map(kind -> kind.strip().toLowerCase(Locale.ROOT).replace('-', '_'))
            .toList();
    ignore = List.copyOf(ignore);
  }
}
