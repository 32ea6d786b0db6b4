package io.p4pulse.bmv2;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.FineCombSettings.Hash;
import io.p4pulse.measure.finecomb.Link;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.finecomb.SyncPacket;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.measure.rodic.Upstream;
import io.p4pulse.target.Switch;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;

/** A recording of a switch that is both ends of links, and first, middle and last for flows. */
final class PathScenario {
  static final Path RECORDING = Path.of("src/test/resources/recordings/path.txt");

  private static final String OWN_MAC = "02:00:00:00:00:ff";
  private static final String CONFIG =
      """
      switch: {kind: bmv2, port_pairs: [[1, 2]]}
      finecomb:
        plan: {packets: 2000, cells: 40}
        hash: HASH
        links:
          - {name: a, role: sender, filter: {source: 0.0.0.0/0}, sync: &sync {port: 2, mac: "%s"}}
          - {name: b, role: sender, filter: {destination: "::/0", protocol: tcp}, sync: *sync}
          - {name: c, role: receiver, filter: {protocol: tcp}, ingress_port: 1, peer: "x:1"}
          - {name: d, role: receiver, filter: {protocol: udp, destination_port: 53}, peer: "x:1"}
          - {name: e, role: receiver, filter: {protocol: udp, destination_port: 5001}, peer: "x:1"}
      rodic:
        flows:
          - {name: first, position: 1, filter: {protocol: tcp}, hops: [{n: 7, t: 4}]}
          - name: middle
            position: 2
            filter: {source: 10.9.0.1, protocol: udp}
            hops: [{n: 5, t: 3, gamma: 5}, {n: 6, t: 2}]
            peer: x:1
          - name: last
            position: 2
            filter: {source: "fd00::9", protocol: udp}
            dscp: 46
            hops: [{n: 5, t: 3}]
            peer: x:1
          - name: third
            position: 3
            filter: {source: 10.9.0.2, protocol: udp}
            dscp: 10
            hops: [{n: 5, t: 2}, {n: 5, t: 3, gamma: 7}]
            peer: x:1
      """
          .formatted(OWN_MAC);

  private PathScenario() {}

  static Path recording(Hash hash) {
    return hash == Hash.OWN ? RECORDING : RECORDING.resolveSibling("path_tofino.txt");
  }

  static void load(Switch target, Hash hash) throws Exception {
    Config config = config(hash);
    long[] now = {0};
    WindowClock clock = new WindowClock(() -> now[0] += 1_000_000_000);
    new PacketCount(false, config.device().portPairs()).attach(target);
    new LinkMeasurement(config.finecomb(), null, clock).attach(target);
    FlowMeasurement flows =
        new FlowMeasurement(config.rodic(), (peer, request) -> new CompletableFuture<>(), clock);
    flows.attach(target);
    Map<String, String> parameters =
        Map.of(
            "position",
            "1",
            "filter",
            "tcp from any to any",
            "dscp",
            "0",
            "hops",
            "n 7, t 4, gamma 8");
    for (boolean isCounting : new boolean[] {false, true}) {
      flows.answer(new Upstream.Request("first", parameters, 1, isCounting, 0));
      flows.tend(target);
    }
  }

  static boolean isOwn(Wire frame) {
    return frame.u16(0) == 0x0200 && frame.u16(2) == 0 && frame.u16(4) == 0xff;
  }

  static List<Wire> frames() throws ConfigException {
    Random random = new Random(4);
    List<Link> links = config(Hash.OWN).finecomb().links();
    int[] numbers = new int[links.size()];
    Arrays.fill(numbers, -3);
    List<Wire> frames = new ArrayList<>();
    List<Wire> rough = RoughTraffic.frames(4);
    for (int i = 0; i < 6000; i++) {
      Wire plain = rough.get(i);
      List<Wire> added = new ArrayList<>();
      if (random.nextInt(60) == 0) {
        int link = random.nextInt(links.size());
        // The next label, or one that is repeated or late, or one that skips a lost label.
        numbers[link] += List.of(1, 1, 1, 0, -2, 2).get(random.nextInt(6));
        long label = (7L + i / 4000) << 32 | Integer.toUnsignedLong(numbers[link]);
        added.add(new Wire(0, SyncPacket.frame(links.get(link), label)));
      }
      if (i % 500 > 50 && random.nextInt(10) != 0) {
        added.add(marked(i, random));
      }
      if (i % 50 == 0) {
        added.add(Script.datagram("10.8.0.1", "10.8.0.2", i).withU8(23, 1).withU16(38, i));
        added.add(
            Script.tcp(0, Script.CLIENT, Script.CLIENT, new GeneratedPacket.Tcp(i, 0, 0, 0))
                .withU8(15, i / 50 << 2));
      }
      frames.add(plain);
      added.forEach(
          frame ->
              frames.add(RoughTraffic.withTimeInSourceMac(new Wire(plain.nanos(), frame.bytes()))));
    }
    return frames;
  }

  // Frames as an upstream switch would mark them. Some are late, some are unmarked, and their
  // checksums are arbitrary.
  private static Wire marked(int place, Random random) {
    int number = place / 3 - (random.nextInt(20) == 0 ? random.nextInt(20) : 0);
    int trafficClass = (number >> 2 & 7) << 4 | (random.nextInt(30) == 0 ? 0 : 0xc) | place & 3;
    return place % 3 == 0
        ? Script.datagram("fd00::9", "fd00::1", place).withU16(14, 0x6009 | trafficClass << 4)
        : Script.datagram("10.9.0." + place % 3, "10.0.0.1", place)
            .withU8(15, trafficClass)
            .withU16(24, List.of(0, 0xffff, random.nextInt(1 << 16)).get(random.nextInt(3)));
  }

  private static Config config(Hash hash) throws ConfigException {
    return ConfigFile.parse(
            "path", CONFIG.replace("HASH", hash.name().toLowerCase(Locale.ROOT)).getBytes(UTF_8))
        .config();
  }
}
