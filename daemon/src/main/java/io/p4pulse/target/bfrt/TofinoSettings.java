package io.p4pulse.target.bfrt;

import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Profile;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@code tofino} section of the config.
 *
 * @param compiled the folder of the compiler's output, which only an install needs
 * @param clientId digests are routed by 24 bits of it
 */
public record TofinoSettings(
    Profile profile,
    @Nullable String compiled,
    @Min(1) @Max(Chip.MOST_PIPES) int pipes,
    @Min(0) @Max((1 << 24) - 1) int clientId,
    List<@Valid PortSettings> ports) {
  public static final TofinoSettings DEFAULT =
      new TofinoSettings(Profile.DEFAULT, null, Chip.MOST_PIPES, 10_464, List.of());

  public TofinoSettings {
    ports = List.copyOf(ports);
  }

  String programName() {
    return "p4pulse_" + profile.key();
  }
}
