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
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.util.List;

/** A twin and its agent on a {@link PathRig}. Port 1 takes frames, and port 2 passes them on. */
public final class PathNode {
  /** The port on which a node takes frames if its config starts with a {@code tofino} section. */
  public static final int TOFINO_PORT = 257;

  private static final String SWITCH = "switch: {kind: p4runtime, port_pairs: [[1, 2]]}\n";
  private static final String TOFINO = "switch: {port_pairs: [[" + TOFINO_PORT + ", 2]]}\n";

  private final Senders senders;
  private final Upstream upstream;
  private final WindowClock clock;
  private final Egress egress;
  private final Frame frame = new Frame();
  private String yaml;
  private Pipeline pipeline;
  private Profile profile;
  private SoftChip chip;
  private Switch target;
  private List<Measurement> measurements;
  private LinkMeasurement links;
  private FlowMeasurement flows;
  private long nanosPerTick = 1;

  /** Whether other agents get an answer. */
  public boolean isReachable = true;

  /** Whether the agent does no work, while the switch goes on. */
  public boolean isStalled;

  /** How far the switch's clock is ahead. */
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
    if (profile != null) {
      chip = new SoftChip(profile, SoftChip.Sizes.DEFAULT, egress);
      target = new TofinoSwitch(chip, "tcp_data", new DigestQueue());
    } else {
      pipeline = new Pipeline(RegisterNeed.sizes(measurements));
      target = new InProcessSwitch(pipeline, nanosPerTick, egress);
    }
    attach();
  }

  public void restartSwitch(long tick) throws SwitchException {
    nanosPerTick = tick;
    restartSwitch();
  }

  public void receive(long nanos, byte[] bytes) {
    long ticks = (nanos + skewNanos) / nanosPerTick;
    frame.set(LinkType.ETHERNET, ticks, bytes, 0, bytes.length, bytes.length);
    if (profile != null) {
      chip.process(frame, TOFINO_PORT);
    } else {
      egress.pass(pipeline, frame, 1);
    }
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
    boolean isTofino = text.startsWith("tofino:");
    Config config =
        ConfigFile.parse("test", ((isTofino ? TOFINO : SWITCH) + text).getBytes(UTF_8)).config();
    profile = isTofino ? config.tofino().profile() : null;
    String architecture = isTofino ? LinkMeasurement.TNA : LinkMeasurement.V1MODEL;
    links = new LinkMeasurement(config.finecomb(), architecture, senders, clock);
    flows = new FlowMeasurement(config.rodic(), upstream, clock);
    measurements = List.of(new PacketCount(false, config.device().portPairs()), links, flows);
  }

  private void attach() throws SwitchException {
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }
  }
}
