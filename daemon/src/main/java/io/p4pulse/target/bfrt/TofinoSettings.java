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
 * @param pipes the most that an install uses; the device is asked for its own number
 * @param clientId digests are routed by 24 bits of it
 */
public record TofinoSettings(
    Profile profile,
    @Nullable String compiled,
    @Min(1) @Max(Chip.MOST_PIPES) int pipes,
    @Min(0) @Max((1 << 24) - 1) int clientId,
    List<@Valid PortSettings> ports,
    Binding bind) {
  /** When the agent binds to the program. One client can, and only that one gets digests. */
  public enum Binding {
    /** Unless there is a sign of another controller, which could then not bind after a restart. */
    AUTO,
    /** Whenever no other client is bound. */
    ALWAYS,
    NEVER
  }

  public static final TofinoSettings DEFAULT =
      new TofinoSettings(Profile.DEFAULT, null, Chip.MOST_PIPES, 10_464, List.of());

  public TofinoSettings {
    ports = List.copyOf(ports);
  }

  public TofinoSettings(
      Profile profile,
      @Nullable String compiled,
      int pipes,
      int clientId,
      List<PortSettings> ports) {
    this(profile, compiled, pipes, clientId, ports, Binding.AUTO);
  }

  String programName() {
    return "p4pulse_" + profile.key();
  }
}
