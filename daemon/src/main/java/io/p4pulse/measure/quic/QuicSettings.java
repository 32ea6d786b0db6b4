package io.p4pulse.measure.quic;

import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Size;
import java.time.Duration;
import java.util.List;

/** The {@code quic} section of the config. */
public record QuicSettings(
    boolean enabled,
    @Min(1) @Max(MAX_SLOTS) int slots,
    @Size(max = MAX_PORTS, message = "must list at most four ports")
        List<@Min(1) @Max(65_535) Integer> ports,
    Duration longestRtt) {
  public static final QuicSettings DEFAULT =
      new QuicSettings(true, 16_384, List.of(443), Duration.ofSeconds(2));

  static final int MAX_SLOTS = 1 << 20;
  static final int MAX_PORTS = 4;

  public QuicSettings {
    ports = List.copyOf(ports);
  }
}
