package io.p4pulse.cli;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.RestartKeys;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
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
  record Draft(Map<List<?>, Measurement> byRecipe, Optional<String> token) {}

  private final Config first;
  private final WindowClock clock;
  private final Peering peering;
  private final Map<String, Integer> firstSizes;
  private Map<List<?>, Measurement> byRecipe = Map.of();
  private volatile Optional<String> token;

  LiveConfig(ConfigFile file, WindowClock clock, Peering peering) throws ConfigException {
    first = file.config();
    this.clock = clock;
    this.peering = peering;
    token = new Secrets(file).token();
    byRecipe = build(first);
    firstSizes = RegisterNeed.sizes(measurements());
  }

  List<Measurement> measurements() {
    return peering.after(List.copyOf(byRecipe.values()));
  }

  Optional<String> token() {
    return token;
  }

  /** Changes nothing until the draft is taken. */
  Draft draft(ConfigFile file) throws ConfigException {
    Config wanted = file.config();
    Map<List<?>, Measurement> built = build(wanted);
    Set<String> keys = new LinkedHashSet<>(RestartKeys.between(first, wanted));
    if (Tofino.isChosen(first) && Tofino.pairOf(wanted) != Tofino.pairOf(first)) {
      keys.add("delay");
    }
    if (first.device().kind() == SwitchSettings.Kind.SOFTWARE) {
      // Its registers were made just large enough.
      built.values().stream()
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
    return new Draft(built, new Secrets(file).token());
  }

  List<Measurement> measurements(Draft draft) {
    return peering.after(List.copyOf(draft.byRecipe().values()));
  }

  void take(Draft draft) {
    token = draft.token();
    byRecipe = draft.byRecipe();
  }

  private Map<List<?>, Measurement> build(Config config) {
    Map<List<?>, Measurement> built = new LinkedHashMap<>();
    for (Setup.Recipe recipe : Setup.of(config).recipes(clock)) {
      Measurement running = byRecipe.get(recipe.settings());
      built.put(recipe.settings(), running != null ? running : recipe.maker().get());
    }
    return built;
  }
}
