package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.cli.Measurements;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.snapshot.Report;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.List;
import java.util.Map;

/** The measurements of a config, on the software switch's pipeline. */
public final class Twin {
  private final List<Measurement> measurements;
  private final Pipeline pipeline;
  private final Switch target;
  private final Frame frame = new Frame();

  public Twin(String config) throws Exception {
    this(measurements(config), RegisterNeed.sizes(measurements(config)), 1);
  }

  public Twin(List<Measurement> measurements, Map<String, Integer> sizes, long nanosPerTick)
      throws SwitchException {
    this.measurements = measurements;
    pipeline = new Pipeline(sizes);
    target = new InProcessSwitch(pipeline, nanosPerTick);
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }
  }

  public static List<Measurement> measurements(String yaml) throws ConfigException {
    return Measurements.of(ConfigFile.parse("test", yaml.getBytes(UTF_8)).config());
  }

  public Pipeline pipeline() {
    return pipeline;
  }

  public Switch target() {
    return target;
  }

  public void process(Wire wire) {
    long ticks = wire.nanos() / target.nanosPerTick();
    frame.set(LinkType.ETHERNET, ticks, wire.bytes(), 0, wire.bytes().length, wire.length());
    pipeline.process(frame);
  }

  public Report report(String name) throws SwitchException {
    Measurement wanted =
        measurements.stream().filter(each -> each.name().equals(name)).findFirst().orElseThrow();
    pipeline
        .slowSamples()
        .drain()
        .forEach(digest -> measurements.forEach(each -> each.onDigest(digest)));
    wanted.poll(target);
    return wanted.report();
  }

  public JsonNode json(String name) throws SwitchException {
    return Cli.parse(Json.format(report(name).document()));
  }
}
