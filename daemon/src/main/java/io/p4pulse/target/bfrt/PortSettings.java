package io.p4pulse.target.bfrt;

import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Pattern;
import java.util.Locale;

/** One item of {@code tofino.ports}. The port is the device's number, as the P4 program sees it. */
public record PortSettings(
    @Min(0) @Max(511) int port,
    @Pattern(
            regexp = "(?i)(1|10|25|40|50|100|200|400)G",
            message = "is not one of 1G, 10G, 25G, 40G, 50G, 100G, 200G, 400G")
        String speed,
    Fec fec,
    AutoNegotiation autoNegotiation) {
  /** Forward error correction. */
  public enum Fec {
    NONE,
    FIRECODE,
    REED_SOLOMON
  }

  /** Link auto-negotiation. By default the driver chooses according to the cable. */
  public enum AutoNegotiation {
    DEFAULT,
    ON,
    OFF
  }

  String speedName() {
    return "BF_SPEED_" + speed.toUpperCase(Locale.ROOT);
  }

  String fecName() {
    return "BF_FEC_TYP_" + fec.name();
  }

  String autoNegotiationName() {
    return switch (autoNegotiation) {
      case DEFAULT -> "PM_AN_DEFAULT";
      case ON -> "PM_AN_FORCE_ENABLE";
      case OFF -> "PM_AN_FORCE_DISABLE";
    };
  }
}
