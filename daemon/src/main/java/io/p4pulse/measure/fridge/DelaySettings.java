package io.p4pulse.measure.fridge;

import jakarta.validation.Valid;
import java.util.List;

/** The {@code delay} section of the config. */
public record DelaySettings(
    Combine combine,
    @Valid PairSettings tcpHandshake,
    @Valid PairSettings tcpData,
    @Valid PairSettings dns,
    @Valid PairSettings ntp,
    @Valid PairSettings flowDuration) {

  /** How the fridges of a pair type are combined into one estimate. */
  public enum Combine {
    POOLED,
    INVERSE_VARIANCE
  }

  /** Returns settings that give every pair type the same fridges. */
  public static DelaySettings uniform(Combine combine, List<Fridge> fridges) {
    PairSettings each = new PairSettings(true, fridges);
    return new DelaySettings(combine, each, each, each, each, each);
  }

  public PairSettings of(Pair pair) {
    return switch (pair) {
      case TCP_HANDSHAKE -> tcpHandshake;
      case TCP_DATA -> tcpData;
      case DNS -> dns;
      case NTP -> ntp;
      case FLOW_DURATION -> flowDuration;
    };
  }
}
