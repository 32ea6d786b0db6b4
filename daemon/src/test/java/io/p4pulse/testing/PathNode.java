package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.finecomb.Senders;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.measure.rodic.Upstream;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.List;

/** A twin and its agent on a {@link PathRig}. Port 1 takes frames, and port 2 passes them on. */
public final class PathNode {
  private static final String SWITCH = "switch: {kind: p4runtime, port_pairs: [[1, 2]]}\n";

  private final Senders senders;
  private final Upstream upstream;
  private final WindowClock clock;
  private final Egress egress;
  private final Frame frame = new Frame();
  private String yaml;
  private Pipeline pipeline;
  private Switch target;
  private List<Measurement> measurements;
  private LinkMeasurement links;
  private FlowMeasurement flows;
  private long nanosPerTick = 1;

  /** Whether other agents get an answer. */
  public boolean isReachable = true;

  /** Whether the agent does no work, while the switch goes on. */
  public boolean isStalled;

  /** What the switch's clock is ahead by. */
  public long skewNanos;

  public PathNode(String yaml, Senders senders, Upstream upstream, WindowClock clock, Egress egress)
      throws Exception {
    this.senders = senders;
    this.upstream = upstream;
    this.clock = clock;
    this.egress = egress;
    newAgent(yaml);
    restartSwitch();
  }

  public void restartAgent() throws Exception {
    restartAgent(yaml);
  }

  public void restartAgent(String otherYaml) throws Exception {
    newAgent(otherYaml);
    attach();
  }

  public void restartSwitch() throws SwitchException {
    pipeline = new Pipeline(RegisterNeed.sizes(measurements));
    target = new InProcessSwitch(pipeline, nanosPerTick, egress);
    attach();
  }

  public void restartSwitch(long tick) throws SwitchException {
    nanosPerTick = tick;
    restartSwitch();
  }

  public void receive(long nanos, byte[] bytes) {
    long ticks = (nanos + skewNanos) / nanosPerTick;
    frame.set(LinkType.ETHERNET, ticks, bytes, 0, bytes.length, bytes.length);
    egress.pass(pipeline, frame, 1);
  }

  public void tend() throws SwitchException {
    if (!isStalled) {
      links.tend(target);
      flows.tend(target);
    }
  }

  public LinkMeasurement links() {
    return links;
  }

  public FlowMeasurement flows() {
    return flows;
  }

  /** The first link. */
  public JsonNode link() {
    return json(links.report().document()).at("/links/0");
  }

  /** The first flow. */
  public JsonNode flow() {
    return json(flows.report().document()).at("/flows/0");
  }

  public JsonNode status() {
    return json(links.status().withAll(flows.status()));
  }

  private static JsonNode json(Document document) {
    return Cli.parse(Json.format(document));
  }

  private void newAgent(String text) throws ConfigException {
    yaml = text;
    Config config = ConfigFile.parse("test", (SWITCH + text).getBytes(UTF_8)).config();
    links = new LinkMeasurement(config.finecomb(), senders, clock);
    flows = new FlowMeasurement(config.rodic(), upstream, clock);
    measurements = List.of(new PacketCount(false, config.device().portPairs()), links, flows);
  }

  private void attach() throws SwitchException {
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }
  }
}
