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
 * @param compiled the folder with the compiler's output, which is needed only to install the
 *     program
 * @param pipes the maximum number of pipes that an install uses; the actual number is read from the
 *     device
 * @param clientId the BfRt client id; it is limited to 24 bits, because the driver routes digests
 *     by only 24 bits
 */
public record TofinoSettings(
    Profile profile,
    @Nullable String compiled,
    @Min(1) @Max(Chip.MOST_PIPES) int pipes,
    @Min(0) @Max((1 << 24) - 1) int clientId,
    List<@Valid PortSettings> ports,
    Binding bind) {
  /**
   * When the agent binds to the program. Only one client can be bound, and only that client
   * receives digests.
   */
  public enum Binding {
    /**
     * Bind unless there seems to be another controller, which would be unable to bind again after
     * its restart.
     */
    AUTO,
    /** Bind whenever no other client is bound. */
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
