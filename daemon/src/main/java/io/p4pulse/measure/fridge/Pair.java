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

  /** Its name in the config, the P4 program, JSON and labels. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** A longer gap is a jump of the clock or a stale record. */
  Duration longest() {
    return this == FLOW_DURATION ? Duration.ofDays(7) : Duration.ofMinutes(2);
  }
}
