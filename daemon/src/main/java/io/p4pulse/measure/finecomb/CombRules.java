package io.p4pulse.measure.finecomb;

import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.path.Fingerprint;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Loads the rules of a P4 control, either for the links that start at a switch or for those that
 * end there.
 */
final class CombRules {
  static final String STASH = "link_stash";
  static final int STATE_CELLS = 8;

  private static final int MAX_BANKS = 4;

  private final String control;
  private final boolean keepsStash;
  private final List<Link> links;
  private final FineCombSettings settings;
  private List<Bank> banks;
  private int level;

  CombRules(FineCombSettings settings, Link.Role role) {
    this.settings = settings;
    keepsStash = role == Link.Role.RECEIVER;
    control = keepsStash ? "link_receivers" : "link_senders";
    links = settings.links(role);
    banks = settings.banks();
  }

  String control() {
    return control;
  }

  List<Link> links() {
    return links;
  }

  List<Bank> banks() {
    return banks;
  }

  int level() {
    return level;
  }

  /**
   * Sets the sampling level for the next {@link #load}. The sampling probability is scaled by
   * 2^-level.
   */
  void setLevel(int given) {
    level = given;
    banks =
        settings.banks().stream()
            .map(
                bank ->
                    new Bank(
                        Math.scalb(bank.probability(), -level), bank.buckets(), bank.substash()))
            .toList();
  }

  /** Adopts the sampling level that is loaded in the switch, if the switch has the same links. */
  void adoptLevel(Switch target) throws SwitchException {
    if (settings.autoSampling() && !links.isEmpty()) {
      for (Rule loaded : target.readRules(control + ".settings")) {
        long found = loaded.parameters().getOrDefault("layout", -1L) ^ layout();
        setLevel(found >= 0 && found <= SamplingLevel.MAX_LEVEL ? (int) found : level);
      }
    }
  }

  boolean keepsStash() {
    return keepsStash;
  }

  /** The number of cells that one link uses in one half of the register. */
  int buckets() {
    return banks.stream().mapToInt(Bank::buckets).sum();
  }

  /** The number of cells that one link uses in one half of the register. */
  int stashCells() {
    return 2 * banks.stream().mapToInt(Bank::substash).sum();
  }

  List<RegisterNeed> needs() {
    String key = "finecomb.links";
    int halves = 2 * links.size();
    List<RegisterNeed> needs = new ArrayList<>();
    needs.add(new RegisterNeed(control + ".state", links.size() * STATE_CELLS, key));
    needs.addAll(
        RegisterNeed.of(control, List.of("counts", "digests", "times"), halves * buckets(), key));
    if (keepsStash) {
      needs.add(new RegisterNeed(STASH + ".cursors", links.size() * MAX_BANKS, key));
      needs.addAll(RegisterNeed.of(STASH, List.of("digests", "times"), halves * stashCells(), key));
    }
    return needs;
  }

  /**
   * Loads the rules. Returns the generation, a number that changes whenever the switch's counts are
   * reset.
   */
  long load(Switch target) throws SwitchException {
    if (links.isEmpty()) {
      Provisioning.switchOff(target, control);
      return 0;
    }
    long layout = layout() ^ level;
    long generation =
        target.readRules(control + ".settings").stream()
            .map(Rule::parameters)
            .filter(loaded -> loaded.getOrDefault("layout", -1L) == layout)
            .map(loaded -> loaded.getOrDefault("generation", 1L))
            .findFirst()
            .orElseGet(() -> ThreadLocalRandom.current().nextLong(1, Integer.MAX_VALUE));
    Rule rule =
        Rule.settings(
            Map.of("buckets", (long) buckets(), "layout", layout, "generation", generation));
    Map<String, List<Rule>> tables = tables();
    Provisioning.checkRoom(target, needs());
    for (var table : tables.entrySet()) {
      target.checkRules(table.getKey(), table.getValue());
    }
    Provisioning.apply(target, control, rule, needs(), () -> {}, () -> loadTables(target, tables));
    return generation;
  }

  private long layout() {
    StringBuilder text =
        new StringBuilder(settings.hash() == FineCombSettings.Hash.OWN ? "" : "tofino ");
    banks.forEach(bank -> text.append(bank.substash()).append(' '));
    for (Link link : links) {
      text.append(link.id()).append(' ').append(link.ingressPort());
      text.append(new TreeMap<>(settings.parametersOf(link)));
    }
    return Fingerprint.of(text.toString());
  }

  private static void loadTables(Switch target, Map<String, List<Rule>> tables)
      throws SwitchException {
    for (var table : tables.entrySet()) {
      target.setRules(table.getKey(), table.getValue());
    }
  }

  /** Returns the rules of each table, in the order in which they must be loaded. */
  private Map<String, List<Rule>> tables() {
    Map<String, List<Rule>> tables = new LinkedHashMap<>();
    List<Rule> members = new ArrayList<>();
    List<Rule> syncs = new ArrayList<>();
    for (Link link : links) {
      long row = members.size();
      long port = Objects.requireNonNullElse(link.sync().port(), 0);
      members.add(new Rule(link.key(), "join", Map.of("row", row)));
      syncs.add(
          new Rule(
              List.of(Match.exact(link.id())), "synchronize", Map.of("row", row, "port", port)));
    }
    tables.put(control + ".members", members);
    tables.put(control + ".syncs", syncs);
    addBanks(tables);
    return tables;
  }

  private void addBanks(Map<String, List<Rule>> tables) {
    List<Rule> sampling = new ArrayList<>();
    List<Rule> stashing = new ArrayList<>();
    long draw = 0;
    long bucket = 0;
    long entry = 0;
    for (Bank bank : banks) {
      long number = sampling.size();
      sampling.add(
          new Rule(
              List.of(Match.range(draw, draw + bank.draws() - 1)),
              "sample",
              Map.of("bank", number, "first", bucket, "buckets", (long) bank.buckets())));
      stashing.add(
          new Rule(
              List.of(Match.exact(number)),
              "keep",
              Map.of(
                  "half",
                  (long) stashCells(),
                  "first",
                  entry,
                  "substash",
                  (long) bank.substash())));
      draw += bank.draws();
      bucket += bank.buckets();
      entry += 2L * bank.substash();
    }
    tables.put(control + ".banks", sampling);
    if (keepsStash) {
      tables.put(STASH + ".banks", stashing);
    }
  }
}
