package io.p4pulse.measure.fridge;

import java.time.Duration;
import java.util.Locale;

/** The types of request and response that fridges time. */
public enum Pair {
  TCP_HANDSHAKE,
  TCP_DATA,
  DNS,
  NTP,
  FLOW_DURATION;

  /** The pair type's name in the config, the P4 program, JSON and metric labels. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The longest plausible delay. A longer time comes from a clock jump or a stale record. */
  Duration longest() {
    return this == FLOW_DURATION ? Duration.ofDays(7) : Duration.ofMinutes(2);
  }
}
