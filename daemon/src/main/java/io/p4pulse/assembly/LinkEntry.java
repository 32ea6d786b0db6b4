package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Names;
import io.p4pulse.config.Section;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.finecomb.Link;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.finecomb.SyncPacket;
import io.p4pulse.target.Match;
import io.p4pulse.target.tofino.Profile;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The catalogue entry for the one-way delay and the loss of links, which FineComb measures. */
final class LinkEntry implements Entry {
  private static final Duration MIN_INTERVAL = Duration.ofMillis(10);
  private static final Duration MAX_INTERVAL = Duration.ofHours(1);
  private static final int MAX_INTERVALS_IN_WINDOW = 3600;
  private static final int TOFINO_CELLS = 1024;
  private static final int MAX_TOFINO_LINKS = 16;

  @Override
  public Optional<Section> section() {
    String defaults =
        """
        mode: finecomb
        interval: 1s
        window: 10s
        buckets: 1024
        stash: 1024
        sampling_probability: auto
        plan: {packets: , cells: 1000, loss: , reordering: , method: best}
        hash: own
        clock: {offset: , uncertainty: 0s}
        links:
          - name: ""
            role: receiver
            filter: %s
            ingress_port:
            peer:
            sync: {port: , mac: "02:70:34:00:00:01", source: , destination: }
        """
            .formatted(PathChecks.FILTER_DEFAULTS);
    return Optional.of(new Section("finecomb", FineCombSettings.class, defaults));
  }

  @Override
  public void fillDefaults(ConfigTree tree) throws ConfigException {
    tree.emptyByDefault("finecomb.links");
    String key = "finecomb.sampling_probability";
    boolean isAuto = tree.takeAuto(key);
    boolean isLda = tree.is("finecomb.mode", "lda");
    tree.lines()
        .require(
            !(isAuto && isLda && tree.lines().has(key)),
            key,
            "mode lda needs a number here, and does not support auto");
    tree.set("finecomb.auto_sampling", isAuto && !isLda && !tree.lines().has("finecomb.plan"));
  }

  @Override
  public void check(Config config, KeyLines lines) throws ConfigException {
    checkIntervals(config.finecomb(), lines);
    checkPlan(config.finecomb(), lines);
    checkLinks(config, lines);
  }

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    FineCombSettings settings = config.finecomb();
    if (settings.links().isEmpty()) {
      return;
    }
    limits.checkProfile(Profile.LINKS, "finecomb.links");
    limits.require(
        settings.plan().packets() == null,
        "finecomb.plan",
        "cannot be used, because the sizes are fixed");
    limits.require(
        settings.buckets() == TOFINO_CELLS, "finecomb.buckets", "must be " + TOFINO_CELLS);
    limits.require(settings.stash() == TOFINO_CELLS, "finecomb.stash", "must be " + TOFINO_CELLS);
    for (Link.Role role : Link.Role.values()) {
      limits.require(
          settings.links(role).size() <= MAX_TOFINO_LINKS,
          "finecomb.links",
          "may list at most " + MAX_TOFINO_LINKS + " links of each role");
    }
    for (int i = 0; i < settings.links().size(); i++) {
      Link link = settings.links().get(i);
      limits.checkPort(link.ingressPort(), "finecomb.links[" + i + "].ingress_port");
      if (link.role() == Link.Role.SENDER) {
        limits.checkPort(link.sync().port(), "finecomb.links[" + i + "].sync.port");
      }
    }
  }

  @Override
  public boolean spansSwitches() {
    return true;
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.finecomb());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {

    String architecture = Tofino.isChosen(config) ? LinkMeasurement.TNA : LinkMeasurement.V1MODEL;
    return new LinkMeasurement(config.finecomb(), architecture, wiring.senders(), wiring.clock());
  }

  private static void checkIntervals(FineCombSettings settings, KeyLines lines)
      throws ConfigException {
    Duration interval = settings.interval();
    if (interval.compareTo(MIN_INTERVAL) < 0 || interval.compareTo(MAX_INTERVAL) > 0) {
      throw lines.error("finecomb.interval", "must be from 10ms to 1h");
    }
    if (settings.window().dividedBy(interval) > MAX_INTERVALS_IN_WINDOW) {
      throw lines.error(
          "finecomb.window", "may span at most " + MAX_INTERVALS_IN_WINDOW + " intervals");
    }
  }

  private static void checkPlan(FineCombSettings settings, KeyLines lines) throws ConfigException {
    boolean isPlanned = settings.plan().packets() != null;
    if (!isPlanned && lines.has("finecomb.plan")) {
      throw lines.error(
          "finecomb.plan.packets", "a plan needs the number of packets in one interval");
    }
    for (String key : List.of("buckets", "stash", "sampling_probability")) {
      if (isPlanned && lines.has("finecomb." + key)) {
        throw lines.error(
            "finecomb." + key, "is computed from finecomb.plan; set only one of the two");
      }
    }
  }

  private static void checkLinks(Config config, KeyLines lines) throws ConfigException {
    List<Link> links = config.finecomb().links();
    Set<String> names = new HashSet<>();
    Map<Long, String> ids = new HashMap<>();
    Map<Link.Role, Map<String, List<Match>>> keys = new EnumMap<>(Link.Role.class);
    for (int i = 0; i < links.size(); i++) {
      Link link = links.get(i);
      String key = "finecomb.links[" + i + "]";
      PathChecks.checkPorts(config, key, lines);
      Names.check("link", link.name(), names, key + ".name", lines);
      String sameHash = ids.put(link.id(), link.name());
      if (sameHash != null) {
        throw lines.error(
            key + ".name", "has the same hash as " + sameHash + "; rename one of them");
      }
      if (!lines.has(key + ".role")) {
        throw lines.error(key + ".role", "is required; set it to sender or receiver");
      }
      PathChecks.checkFamily(link.filter(), key, lines);
      PathChecks.checkNoOverlap(
          link.name(),
          link.key(),
          keys.computeIfAbsent(link.role(), role -> new HashMap<>()),
          key,
          lines);
      PathChecks.checkPeer(
          link.peer(), link.role() == Link.Role.RECEIVER, key, "a receiver", lines);
      checkSync(link, key + ".sync", lines);
    }
  }

  private static void checkSync(Link link, String key, KeyLines lines) throws ConfigException {
    if (link.role() == Link.Role.RECEIVER) {
      if (lines.has(key)) {
        throw lines.error(key, "only a sender sends sync packets");
      }
      return;
    }
    if (link.sync().port() == null) {
      throw lines.error(key + ".port", "a sender needs the port on which the link's packets leave");
    }
    Network source = link.sync().source();
    if (source != null && Network.isIpv4(source.address()) != SyncPacket.isIpv4(link)) {
      throw lines.error(key + ".source", "must have the same IP version as the destination");
    }
  }
}
