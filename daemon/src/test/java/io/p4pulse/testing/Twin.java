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
import io.p4pulse.measure.WindowClock;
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
    this(config, WindowClock.real());
  }

  public Twin(String config, WindowClock clock) throws Exception {
    this(measurements(config, clock));
  }

  private Twin(List<Measurement> measurements) throws SwitchException {
    this(measurements, RegisterNeed.sizes(measurements), 1);
  }

  public Twin(List<Measurement> measurements, Map<String, Integer> sizes, long nanosPerTick)
      throws SwitchException {
    this(measurements, new Pipeline(sizes), nanosPerTick);
  }

  private Twin(List<Measurement> measurements, Pipeline pipeline, long nanosPerTick)
      throws SwitchException {
    this.measurements = measurements;
    this.pipeline = pipeline;
    target = new InProcessSwitch(pipeline, nanosPerTick);
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }
  }

  public static List<Measurement> measurements(String yaml) throws ConfigException {
    return measurements(yaml, WindowClock.real());
  }

  public static List<Measurement> measurements(String yaml, WindowClock clock)
      throws ConfigException {
    return Measurements.of(ConfigFile.parse("test", yaml.getBytes(UTF_8)).config(), clock);
  }

  /** The same switch, as a restarted agent sees it. */
  public Twin withNewAgent(String config, WindowClock clock) throws Exception {
    return new Twin(measurements(config, clock), pipeline, target.nanosPerTick());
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

  public Measurement measurement(String name) {
    return measurements.stream().filter(each -> each.name().equals(name)).findFirst().orElseThrow();
  }

  public void deliverDigests() {
    pipeline.drainDigests().forEach(digest -> measurements.forEach(each -> each.onDigest(digest)));
  }

  public Report report(String name) throws SwitchException {
    deliverDigests();
    measurement(name).poll(target);
    return measurement(name).report();
  }

  public JsonNode json(String name) throws SwitchException {
    return Cli.parse(Json.format(report(name).document()));
  }
}
