package io.p4pulse.assembly;

import io.p4pulse.Internal;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigRules;
import io.p4pulse.config.ConfigTree;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.Section;
import io.p4pulse.history.HistorySettings;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.target.tofino.Profile;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The list of all measurements. To add a measurement, write an {@link Entry} and list it here. */
public final class Catalogue implements ConfigRules {
  // The measurements attach in this order, so that the duplicate filter and the retransmission
  // guard are set up before other measurements rely on them.
  private static final List<Entry> ENTRIES =
      List.of(
          new PacketEntry(),
          new TunnelEntry(),
          new CopyEntry(),
          new GuardEntry(),
          new RttEntry(),
          new DelayEntry(),
          new QuicEntry(),
          new ReorderingEntry(),
          new HealthEntry(),
          new LinkEntry(),
          new FlowEntry());

  private static final Section HISTORY =
      new Section("history", HistorySettings.class, HistorySettings.DEFAULTS);

  /**
   * An entry and a config, from which a measurement is built. Equal recipes build equivalent
   * measurements, so a reload keeps a measurement whose recipe is unchanged.
   */
  public static final class Recipe {
    private final Entry entry;
    private final Config config;

    private Recipe(Entry entry, Config config) {
      this.entry = entry;
      this.config = config;
    }

    public Measurement build(Wiring wiring) {
      return entry.build(config, wiring);
    }

    /** Whether the measurement needs the agents of other switches. */
    @Internal
    public boolean spansSwitches() {
      return entry.spansSwitches();
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Recipe that
          && entry.equals(that.entry)
          && entry.inputs(config).equals(entry.inputs(that.config));
    }

    @Override
    public int hashCode() {
      return entry.hashCode();
    }
  }

  /** Returns the recipes of all measurements, in the order in which they attach. */
  public static List<Recipe> recipes(Config config) {
    return ENTRIES.stream().map(entry -> new Recipe(entry, config)).toList();
  }

  /** Builds the measurements that a single switch makes without other agents. */
  public static List<Measurement> local(Config config, WindowClock clock) {
    return build(false, config, Wiring.alone(clock));
  }

  /** Builds the measurements that span several switches. */
  public static List<Measurement> spanning(Config config, Wiring wiring) {
    return build(true, config, wiring);
  }

  @Override
  public List<Section> sections() {
    List<Section> sections =
        new ArrayList<>(List.of(EngineChoice.SECTION, FindingsSection.SECTION, HISTORY));
    sections.addAll(NameSections.SECTIONS);
    ENTRIES.forEach(entry -> entry.section().ifPresent(sections::add));
    return sections;
  }

  @Internal
  @Override
  public List<Object> readFiles(Config config, KeyLines lines) throws ConfigException {
    return List.of(NameSections.read(config, lines));
  }

  @Override
  public void fillDefaults(ConfigTree tree) throws ConfigException {
    if (tree.is("switch.kind", "tofino")) {
      Profile profile = Tofino.fillDefaults(tree);
      ENTRIES.forEach(entry -> entry.fillTofinoDefaults(tree, profile));
    }
    for (Entry entry : ENTRIES) {
      entry.fillDefaults(tree);
    }
  }

  @Override
  public void check(Config config, KeyLines lines) throws ConfigException {
    FindingsSection.check(config, lines);
    for (Entry entry : ENTRIES) {
      entry.check(config, lines);
    }
    if (!Tofino.isChosen(config)) {
      lines.require(!lines.has("tofino"), "tofino", "applies only if switch.kind is tofino");
      return;
    }
    TofinoLimits limits = new TofinoLimits(config, lines);
    limits.checkDevice();
    for (Entry entry : ENTRIES) {
      entry.checkOnTofino(config, limits);
    }
  }

  @Override
  public List<String> restartKeys(Config running, Config wanted) {
    boolean keepsHistory =
        running.section(HistorySettings.class).equals(wanted.section(HistorySettings.class));
    return Stream.concat(
            ENTRIES.stream().flatMap(entry -> entry.restartKeys(running, wanted).stream()),
            keepsHistory ? Stream.empty() : Stream.of(HISTORY.key()))
        .toList();
  }

  private static List<Measurement> build(boolean spansSwitches, Config config, Wiring wiring) {
    return ENTRIES.stream()
        .filter(entry -> entry.spansSwitches() == spansSwitches)
        .map(entry -> entry.build(config, wiring))
        .toList();
  }
}
