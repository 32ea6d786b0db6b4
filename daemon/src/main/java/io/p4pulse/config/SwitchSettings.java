package io.p4pulse.config;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.net.HostAndPort;
import io.p4pulse.measure.packets.PortPair;
import io.p4pulse.target.Access;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.InstallPolicy;
import jakarta.validation.constraints.Min;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The {@code switch} section of the config. */
public record SwitchSettings(
    Kind kind,
    HostAndPort address,
    HostAndPort thriftAddress,
    @Min(0) long deviceId,
    @JsonProperty("election_id") ElectionId election,
    InstallPolicy install,
    Duration pollInterval,
    Duration clockTick,
    List<PortPair> portPairs,
    boolean truncatedFrames,
    @Nullable String capture,
    Generator generator,
    TlsSettings tls,
    Access access,
    @Nullable String role,
    @JsonProperty("interface") @Nullable String networkInterface,
    @Nullable String filter) {
  public SwitchSettings {
    portPairs = List.copyOf(portPairs);
  }

  /** Creates the settings of an agent that owns the switch, in the default role. */
  public SwitchSettings(
      Kind kind,
      HostAndPort address,
      HostAndPort thriftAddress,
      long deviceId,
      long electionId,
      InstallPolicy install,
      Duration pollInterval,
      Duration clockTick,
      List<PortPair> portPairs,
      boolean truncatedFrames,
      @Nullable String capture,
      Generator generator,
      TlsSettings tls) {
    this(
        kind,
        address,
        thriftAddress,
        deviceId,
        new ElectionId(0, electionId),
        install,
        pollInterval,
        clockTick,
        portPairs,
        truncatedFrames,
        capture,
        generator,
        tls,
        Access.OWN,
        null,
        null,
        null);
  }

  /** Creates the settings of an agent that owns the switch, and connects without TLS. */
  public SwitchSettings(
      Kind kind,
      HostAndPort address,
      HostAndPort thriftAddress,
      long deviceId,
      long electionId,
      InstallPolicy install,
      Duration pollInterval,
      Duration clockTick,
      List<PortPair> portPairs,
      boolean truncatedFrames,
      @Nullable String capture,
      Generator generator) {
    this(
        kind,
        address,
        thriftAddress,
        deviceId,
        electionId,
        install,
        pollInterval,
        clockTick,
        portPairs,
        truncatedFrames,
        capture,
        generator,
        TlsSettings.NONE);
  }

  /** Returns the settings of the embedded switch, which has no address and no ports. */
  static SwitchSettings embedded(Duration pollInterval, boolean truncatedFrames) {
    HostAndPort unused = HostAndPort.fromParts("127.0.0.1", 0);
    return new SwitchSettings(
        Kind.SOFTWARE,
        unused,
        unused,
        0,
        1,
        InstallPolicy.IF_ABSENT,
        pollInterval,
        Duration.ofNanos(1),
        List.of(),
        truncatedFrames,
        null,
        new Generator(false, 1));
  }

  /** Returns the low 64 bits of {@link #election}. */
  public long electionId() {
    return election.low();
  }

  /** The kinds of switch. */
  public enum Kind {
    SOFTWARE,
    BMV2,
    P4RUNTIME,
    TOFINO
  }

  /** Generated traffic for the software switch. */
  public record Generator(boolean enabled, long seed) {}
}
