package io.p4pulse.cli;

import io.p4pulse.assembly.Catalogue;
import io.p4pulse.config.Config;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import java.util.List;

/** Builds the measurements of a config that a single switch makes without other agents. */
public final class Measurements {
  private Measurements() {}

  public static List<Measurement> of(Config config) {
    return of(config, WindowClock.real());
  }

  public static List<Measurement> of(Config config, WindowClock clock) {
    return Catalogue.local(config, clock);
  }
}
