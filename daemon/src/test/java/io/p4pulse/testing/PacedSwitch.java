package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.assembly.Tofino;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.export.Json;
import io.p4pulse.measure.CapturePace;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.guard.FlowGuard;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.Digest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.time.Duration;
import java.util.List;

/** The twin that a config chooses, with its measurements polled by the packets' clock. */
public final class PacedSwitch {
  private final CapturePace pace = new CapturePace(Duration.ofSeconds(1));
  private final WindowClock clock = pace.clock();
  private final DigestQueue digests = new DigestQueue();
  private final Frame frame = new Frame();
  private final List<Measurement> measurements;
  private final Switch target;
  private Pipeline pipeline;
  private SoftChip chip;

  /** Only the named measurements run, and those that all of them need. */
  public PacedSwitch(String yaml, String... names) throws Exception {
    Config config = ConfigFile.parse("test", yaml.getBytes(UTF_8)).config();
    List<Measurement> all = Twin.measurements(yaml, clock);
    measurements =
        all.stream()
            .filter(
                each ->
                    each instanceof FlowGuard
                        || each instanceof PacketCount
                        || List.of(names).contains(each.name()))
            .toList();
    if (Tofino.isChosen(config)) {
      chip = Tofino.twin(config);
      target = new TofinoSwitch(chip, Tofino.pairOf(config).key(), digests);
    } else {
      pipeline = new Pipeline(RegisterNeed.sizes(all));
      target = new InProcessSwitch(pipeline, 1);
    }
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }
  }

  public void accept(Wire wire) throws SwitchException {
    if (pace.isDueBefore(wire.nanos())) {
      pace.tick();
      poll();
    }
    frame.set(LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
    if (chip != null) {
      chip.process(frame, 0);
    } else {
      pipeline.process(frame);
    }
  }

  /** Ends the traffic. */
  public JsonNode json(String name) throws SwitchException {
    pace.finish();
    clock.stop();
    poll();
    return Cli.parse(Json.format(measurement(name).report().document()));
  }

  public Measurement measurement(String name) {
    return measurements.stream().filter(each -> each.name().equals(name)).findFirst().orElseThrow();
  }

  private void poll() throws SwitchException {
    for (Digest digest : chip == null ? pipeline.drainDigests() : digests.drain()) {
      measurements.forEach(each -> each.onDigest(digest));
    }
    for (Measurement measurement : measurements) {
      measurement.poll(target);
    }
  }
}
