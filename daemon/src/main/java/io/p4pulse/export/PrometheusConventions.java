package io.p4pulse.export;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.core.instrument.config.MeterFilterReply;

/** Renames or leaves out the few meters of Micrometer's binders that promtool objects to. */
final class PrometheusConventions implements MeterFilter {
  @Override
  public Meter.Id map(Meter.Id id) {
    return id.getName().equals("system.cpu.count") ? id.withName("system.cpus") : id;
  }

  @Override
  public MeterFilterReply accept(Meter.Id id) {
    return "ns".equals(id.getBaseUnit()) ? MeterFilterReply.DENY : MeterFilterReply.NEUTRAL;
  }
}
