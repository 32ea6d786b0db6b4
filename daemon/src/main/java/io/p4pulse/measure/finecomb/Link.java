package io.p4pulse.measure.finecomb;

import com.google.common.net.HostAndPort;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.measure.path.Fingerprint;
import io.p4pulse.target.Match;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Pattern;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One item of {@code finecomb.links}: this switch's end of a link.
 *
 * @param peer the address of the sender's agent, which is set only at a receiver
 */
public record Link(
    String name,
    Role role,
    @Valid Filter filter,
    @Min(0) @Max(510) @Nullable Integer ingressPort,
    @Nullable HostAndPort peer,
    @Valid Sync sync) {
  /** Which end of the link this switch is. */
  public enum Role {
    SENDER,
    RECEIVER
  }

  /**
   * The egress port and the addresses of a sender's sync packets. An address that is null is taken
   * from the filter.
   */
  public record Sync(
      @Min(0) @Max(510) @Nullable Integer port,
      @Pattern(
              regexp = "\\p{XDigit}{2}([:-]\\p{XDigit}{2}){5}",
              message = "is not a MAC address such as 02:00:00:00:00:01")
          String mac,
      @Nullable Network source,
      @Nullable Network destination) {}

  /** The number that identifies the link in sync packets, which is a hash of its name. */
  public long id() {
    return Fingerprint.of(name);
  }

  public List<Match> key() {
    return filter.key(ingressPort);
  }
}
