package io.p4pulse.service;

import io.p4pulse.assembly.Catalogue;
import io.p4pulse.assembly.Wiring;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.RestartKeys;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The config in effect, and its measurements. A reload replaces only those that it changes. */
final class LiveConfig {
  /** A config that needs no restart, though the switch may yet refuse it. */
  record Draft(Config config, Map<Catalogue.Recipe, Measurement> byRecipe, Optional<String> token) {
    List<Measurement> measurements() {
      return List.copyOf(byRecipe.values());
    }
  }

  private final Wiring wiring;
  private final Map<String, Integer> firstSizes;
  private volatile Draft running;

  LiveConfig(ConfigFile file, Wiring wiring) throws ConfigException {
    this.wiring = wiring;
    running = build(file, wiring, Map.of());
    firstSizes = RegisterNeed.sizes(running.measurements());
  }

  Config config() {
    return running.config();
  }

  List<Measurement> measurements() {
    return running.measurements();
  }

  Optional<String> token() {
    return running.token();
  }

  /** Changes nothing until the draft is taken. */
  Draft draft(ConfigFile file) throws ConfigException {
    Draft draft = build(file, wiring, running.byRecipe());
    Set<String> keys = new LinkedHashSet<>(RestartKeys.between(config(), draft.config()));
    if (config().device().kind() == SwitchSettings.Kind.SOFTWARE) {
      // Its registers were made just large enough.
      draft.measurements().stream()
          .flatMap(measurement -> measurement.needs().stream())
          .filter(need -> need.cells() > firstSizes.getOrDefault(need.register(), 0))
          .forEach(need -> keys.add(need.key()));
    }
    if (!keys.isEmpty()) {
      throw new ConfigException(
          keys.stream()
              .map(key -> file.lines().error(key, "this change needs a restart").getMessage())
              .collect(Collectors.joining("\n")));
    }
    return draft;
  }

  void take(Draft draft) {
    running = draft;
  }

  private static Draft build(
      ConfigFile file, Wiring wiring, Map<Catalogue.Recipe, Measurement> kept)
      throws ConfigException {
    Map<Catalogue.Recipe, Measurement> built = new LinkedHashMap<>();
    for (Catalogue.Recipe recipe : Catalogue.recipes(file.config())) {
      Measurement same = kept.get(recipe);
      built.put(recipe, same != null ? same : recipe.build(wiring));
    }
    return new Draft(file.config(), built, new Secrets(file).token());
  }
}
