package io.p4pulse.health;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import io.p4pulse.assembly.EngineChoice;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.exact.ExactSettings;
import io.p4pulse.export.Json;
import io.p4pulse.measure.CapturePace;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.tna.SoftChip;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.PacketSource;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The exact engine, or a switch's twin at its default sizes, fed with generated packets. */
public final class Tap {
  public enum Kind {
    ENGINE,
    SWITCH,
    TOFINO
  }

  static final String LOCAL = "local_networks: [10.0.0.0/8, 'fd00::/8']";
  static final long SECOND = 1_000_000;
  static final Endpoint CLIENTS = new Endpoint(0, 0x0a000000L, 0);

  private final Frame frame = new Frame();
  private final CapturePace pace = new CapturePace(Duration.ofSeconds(1));
  private ExactEngine engine;
  private Twin twin;
  private SoftChip chip;
  private Switch tofino;
  private Measurement health;
  private final DigestQueue digests = new DigestQueue();
  private WindowClock clock;
  private long frames;
  private List<Report> reports;

  Tap(Kind kind) throws Exception {
    this(kind, "");
  }

  /** Unless the config has local networks of its own, a switch has {@link #LOCAL}. */
  public Tap(Kind kind, String config) throws Exception {
    if (kind == Kind.ENGINE && !config.isEmpty()) {
      Config parsed = ConfigFile.parse("test", config.getBytes(UTF_8)).config();
      engine =
          new ExactEngine(
              EngineChoice.parser(parsed),
              EngineChoice.settings(parsed, parsed.prefixes(), 160 << 20),
              1);
    } else if (kind == Kind.ENGINE) {
      engine =
          new ExactEngine(
              TunnelSettings.DEFAULT.parser(),
              ExactSettings.of(PrefixSettings.DEFAULT, Duration.ofMillis(100), 160 << 20));
    } else {
      clock = pace.clock();
      String whole = config.contains("local_networks") ? config : LOCAL + "\n" + config;
      if (kind == Kind.SWITCH) {
        twin = new Twin(whole, clock);
        health = twin.measurement("health");
        return;
      }
      chip = new SoftChip(Profile.HEALTH, SoftChip.Sizes.DEFAULT, Egress.NOWHERE);
      tofino = new TofinoSwitch(chip, "tcp_data", digests);
      List<Measurement> all = Twin.measurements("tofino: {profile: health}\n" + whole, clock);
      for (Measurement each : all) {
        each.attach(tofino);
      }
      health = all.stream().filter(SwitchHealth.class::isInstance).findFirst().orElseThrow();
    }
  }

  /** Returns IPv4 prefixes for even numbers, and IPv6 prefixes for odd ones. */
  static Endpoint prefix(int number) {
    return number % 2 == 0
        ? new Endpoint(0, 0x64400000L + ((long) number << 7), 0)
        : new Endpoint((0x20010db80000L + number) << 16, 0, 0);
  }

  static String text(Endpoint prefix) {
    BigInteger address = Network.address(prefix.high(), prefix.low());
    return PrefixSettings.DEFAULT
        .prefixOf(prefix.isIpv6() ? address : address.or(Network.ALL_IPV4.address()))
        .text();
  }

  static double seconds(JsonNode instant) {
    return Instant.parse(instant.asText()).toEpochMilli() / 1e3;
  }

  Tap play(PacketSource traffic, long seconds) throws Exception {
    for (GeneratedPacket packet = traffic.next();
        packet.time() < seconds * SECOND * 1000;
        packet = traffic.next()) {
      accept(Wire.of(packet));
    }
    return this;
  }

  public Tap play(List<Wire> frames) throws Exception {
    for (Wire each : frames) {
      accept(each);
    }
    return this;
  }

  void accept(Wire wire) throws Exception {
    if (engine != null) {
      frame.set(
          LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
      engine.accept(frame);
      return;
    }
    if (pace.isDueBefore(wire.nanos())) {
      pace.tick();
      poll();
    }
    if (chip != null) {
      frame.set(
          LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
      chip.process(frame, 0);
      digests.drainTo(health::onDigest);
      return;
    }
    twin.process(wire);
    if (++frames % 4096 == 0) {
      twin.deliverDigests();
    }
  }

  public JsonNode get(String name) throws Exception {
    return get(name, Selection.ALL);
  }

  JsonNode get(String name, Selection selection) throws Exception {
    if (reports == null && engine != null) {
      reports = engine.finish().reports();
    } else if (reports == null) {
      pace.finish();
      clock.stop();
      reports = new ArrayList<>(List.of(poll()));
      reports.addAll(health.furtherReports());
    }
    Report report =
        reports.stream().filter(each -> each.name().equals(name)).findFirst().orElseThrow();
    return Cli.parse(Json.format(Document.EMPTY.with(name, report.body(selection)))).get(name);
  }

  Map<String, JsonNode> rows() throws Exception {
    return Maps.uniqueIndex(get("prefixes"), row -> row.get("prefix").asText());
  }

  /** The findings, each as its kind and its prefix. */
  List<String> findings() throws Exception {
    return Streams.stream(get("findings"))
        .map(each -> each.get("kind").asText() + " " + each.get("prefix").asText())
        .toList();
  }

  private Report poll() throws SwitchException {
    if (twin != null) {
      return twin.report("health");
    }
    health.poll(tofino);
    return health.report();
  }
}
