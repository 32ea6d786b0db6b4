package io.p4pulse.softswitch.tna;

import io.p4pulse.cli.Measurements;
import io.p4pulse.config.Config;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.Link;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.finecomb.SyncPacket;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.measure.rodic.Upstream;
import io.p4pulse.softswitch.tna.RoughTraffic.Arrival;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Wire;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Runs a scenario on a data plane. The rules are loaded by the real measurements. */
final class Run {
  private static final int PACKETS = 2000;
  private static final int FEW_PACKETS = 100;
  private static final List<String> LONG_COUNTS =
      List.of(
          "rtt.numbers",
          "fridge.requests",
          "reordering.records",
          "reordering.numbers",
          "health.numbers",
          "link_senders.packets",
          "link_senders.sequences",
          "link_receivers.packets",
          "link_receivers.sequences");
  private static final List<String> HELPER_TABLES =
      List.of(
          "fridge.correction",
          "fridge.histogram.bins",
          "rtt.histogram.bins",
          "rtt_groups.limits",
          "reordering.reports",
          "link_senders.banks",
          "rodic.steps",
          "rodic.marks");

  private final Scenario scenario;
  private final DataPlane plane;
  private final Recording recording;
  private final RoughTraffic traffic;
  private final Random random = new Random(1);
  private long uptime;
  private long loads;
  private final WindowClock clock = new WindowClock(() -> uptime += 1_000_000_000);

  private Run(Scenario scenario, DataPlane plane, Recording recording) {
    this.scenario = scenario;
    this.plane = plane;
    this.recording = recording;
    traffic = new RoughTraffic(scenario.name().hashCode(), scenario == Scenario.ROUTER);
  }

  static void play(Scenario scenario, DataPlane plane, Recording recording) throws Exception {
    new Run(scenario, plane, recording).play();
  }

  private void play() throws Exception {
    phase("without rules", traffic.next(FEW_PACKETS));
    List<Config> configs = scenario.configs();
    for (Config config : configs) {
      load(config);
      bringCountsNearTheirWraps();
      List<Arrival> arrivals = withSyncs(traffic.next(PACKETS), config);
      arrivals.addAll(traffic.cornerCases());
      if (scenario == Scenario.HEALTH) {
        arrivals.addAll(closedWindows(arrivals.get(arrivals.size() - 1).wire().nanos()));
      }
      phase("config " + (configs.indexOf(config) + 1), arrivals);
    }
    load(configs.get(0));
    empty(HELPER_TABLES.stream().filter(plane.chip()::has).toList());
    phase("amid a change of rules", traffic.next(PACKETS / 4));
    empty(scenario.profile.mainTables());
    phase("switched off", withSyncs(traffic.next(FEW_PACKETS), configs.get(0)));
  }

  // Several connections, so that some are in the sample and some are not.
  private static List<Arrival> closedWindows(long nanos) {
    List<Arrival> arrivals = new ArrayList<>();
    for (int port = 0; port < 8; port++) {
      TcpScript tcp = new TcpScript("10.0.0.1", port, "192.0.2.1", 0).open();
      tcp.windows[TcpScript.SERVER] = 0;
      tcp.data(TcpScript.CLIENT, 100).ack(TcpScript.SERVER).repeatAck(TcpScript.SERVER);
      tcp.frames.forEach(frame -> arrivals.add(new Arrival(1, new Wire(nanos, frame.bytes()))));
    }
    return arrivals;
  }

  private void empty(List<String> tables) throws SwitchException {
    for (String table : tables) {
      plane.chip().setRules(table, List.of());
    }
  }

  private void phase(String name, List<Arrival> arrivals) throws SwitchException {
    for (Arrival arrival : arrivals) {
      plane.input().accept(arrival);
      recording.afterPacket(arrival, plane.chip());
    }
    recording.afterPhase(name, plane.chip());
  }

  private void load(Config config) throws Exception {
    Pair pair =
        Stream.of(Pair.values())
            .filter(each -> config.delay().of(each).enabled())
            .findFirst()
            .orElse(Pair.TCP_DATA);
    Switch target = new TofinoSwitch(plane.chip(), pair.key(), new DigestQueue());
    if (scenario.profile == Profile.LINKS) {
      new PacketCount(false, config.device().portPairs()).attach(target);
      new LinkMeasurement(config.finecomb(), null, clock).attach(target);
    } else if (scenario.profile == Profile.FLOWS) {
      new PacketCount(false, config.device().portPairs()).attach(target);
      startFirstFlow(config, target);
    } else {
      for (Measurement measurement : Measurements.of(config, clock)) {
        measurement.attach(target);
      }
      if (scenario.profile.has("reordering") && config.reordering().definition() == 2) {
        // The agent sets this rule when the digests exceed its budget.
        target.setRules(
            "reordering.admission.settings",
            List.of(Rule.settings(Map.of("skip_mask", 1L, "excludes_prefix", 0L))));
      }
      if (scenario.profile == Profile.HEALTH) {
        // The agent's initial sampling rate would select almost nothing from so few packets.
        long mask = loads++ % 3;
        target.setRules(
            "health.sampling",
            List.of(
                Rule.settings(
                    Map.of(
                        "packet_mask",
                        7 * mask,
                        "trouble_mask",
                        mask << 16,
                        "connection_mask",
                        mask << 16,
                        "shifts",
                        1000 + mask))));
      }
    }
    recording.listenTo(plane.chip());
  }

  // The first switch of a flow starts to count only when the next switch has asked it to.
  private void startFirstFlow(Config config, Switch target) throws Exception {
    FlowMeasurement flows =
        new FlowMeasurement(config.rodic(), (peer, request) -> new CompletableFuture<>(), clock);
    flows.attach(target);
    Map<String, String> parameters =
        Map.of(
            "position", "1",
            "filter", config.rodic().flows().get(0).filter().text(),
            "dscp", "0",
            "hops", "n 7, t 4, gamma 8");
    for (boolean isCounting : new boolean[] {false, true}) {
      flows.answer(new Upstream.Request("first", parameters, 1, isCounting, 0));
      flows.tend(target);
    }
  }

  // The counts are preset, because no recording could hold the billions of packets that make them
  // wrap.
  private void bringCountsNearTheirWraps() throws SwitchException {
    for (String register : LONG_COUNTS) {
      if (plane.chip().has(register)) {
        for (int cell = 0; cell < Math.min(2, plane.chip().size(register)); cell++) {
          plane.presetter().preset(register, 0, cell, (1L << 32) - 3);
          plane.presetter().preset(register, 1, cell, (1L << 31) - 3);
        }
      }
    }
  }

  // Inserts sync packets. Each has the next label, or a label that is repeated, late, or follows a
  // lost one. Some arrive on the wrong port or pipe. The second half of a run has no sync packets,
  // so that one interval has more packets than the first substash holds.
  private List<Arrival> withSyncs(List<Arrival> plain, Config config) {
    List<Link> links = config.finecomb().links();
    int[] numbers = {-3, Integer.MAX_VALUE - 3, -3, Integer.MAX_VALUE - 3};
    List<Arrival> all = new ArrayList<>();
    for (int i = 0; i < plain.size(); i++) {
      if (!links.isEmpty() && i < PACKETS / 2 && random.nextInt(4) == 0) {
        int index = random.nextInt(links.size());
        Link link = links.get(index);
        numbers[index] += List.of(1, 1, 0, 0, -2, 2).get(random.nextInt(6));
        long label = (7L + i / 900) << 32 | Integer.toUnsignedLong(numbers[index]);
        boolean isOwn = link.role() == Link.Role.SENDER == random.nextInt(10) > 0;
        int pipe = random.nextInt(10) > 0 ? link.ingressPort() >> Chip.PORT_BITS : 2;
        Wire sync = new Wire(plain.get(i).wire().nanos(), SyncPacket.frame(link, label));
        int port = pipe << Chip.PORT_BITS | (isOwn ? Probe.GENERATOR_PORT : 1);
        all.add(new Arrival(port, traffic.withRandomTagsAndDamage(sync)));
      }
      all.add(plain.get(i));
    }
    return all;
  }
}
