package io.p4pulse.service;

import io.p4pulse.assembly.Catalogue;
import io.p4pulse.assembly.Wiring;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.RestartKeys;
import io.p4pulse.config.SwitchSettings;
import io.p4pulse.exact.LiveEngine;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The config in effect, and its measurements. A reload replaces only those that it changes. */
final class LiveConfig {
  /** A config that needs no restart, though the switch may yet refuse it. */
  record Draft(
      ConfigFile file,
      List<Measurement> measurements,
      Map<Catalogue.Recipe, Measurement> byRecipe,
      Optional<String> token) {
    Config config() {
      return file.config();
    }
  }

  static final String RESTART = "this change needs a restart";

  private static final String ASK = "; if that is meant, ask for a reload";

  private final Wiring wiring;
  private final @Nullable LiveEngine exact;
  private final Map<String, Integer> firstSizes;
  private volatile Draft running;

  /** An exact engine, if there is one, takes the place of a switch's own measurements. */
  LiveConfig(ConfigFile file, Wiring wiring, @Nullable LiveEngine exact) throws ConfigException {
    this.exact = exact;
    this.wiring = wiring;
    running = build(file, Map.of());
    firstSizes = RegisterNeed.sizes(running.measurements());
  }

  ConfigFile file() {
    return running.file();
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

  /** The files that it was read from, besides the config's own. */
  List<Path> otherFiles() {
    return Stream.concat(
            new Secrets(file()).renewableFiles().stream(), file().lines().files().stream())
        .toList();
  }

  /**
   * Changes nothing until the draft is taken. An editor or a full disk may cut the file short, so
   * only a reload that was asked for may empty the config or drop the token.
   */
  Draft draft(ConfigFile file, boolean wasAsked) throws ConfigException {
    Draft draft = build(file, running.byRecipe());
    if (file.lines().isEmpty() && !file().lines().isEmpty()) {
      file.lines().require(wasAsked, "", "the file is empty" + ASK);
      file.lines().warnOfSecurity("", "the file is empty, so every key has its default now");
    }
    if (token().isPresent() && draft.token().isEmpty()) {
      file.lines().require(wasAsked, "http.token_file", "is gone" + ASK);
      file.lines()
          .warnOfSecurity(
              "http.token_file", "is gone, so the metrics and the API no longer need a token");
    }
    Set<String> keys = new LinkedHashSet<>(RestartKeys.between(config(), draft.config()));
    if (exact == null && config().device().kind() == SwitchSettings.Kind.SOFTWARE) {
      // Its registers were made just large enough.
      draft.measurements().stream()
          .flatMap(measurement -> measurement.needs().stream())
          .filter(need -> need.cells() > firstSizes.getOrDefault(need.register(), 0))
          .forEach(need -> keys.add(need.key()));
    }
    if (!keys.isEmpty()) {
      throw new ConfigException(
          keys.stream()
              .map(key -> file.lines().error(key, RESTART).getMessage())
              .collect(Collectors.joining("\n")));
    }
    return draft;
  }

  void take(Draft draft) {
    running = draft;
  }

  private Draft build(ConfigFile file, Map<Catalogue.Recipe, Measurement> kept)
      throws ConfigException {
    Map<Catalogue.Recipe, Measurement> built = new LinkedHashMap<>();
    for (Catalogue.Recipe recipe : Catalogue.recipes(file.config())) {
      if (exact == null || recipe.spansSwitches()) {
        Measurement same = kept.get(recipe);
        built.put(recipe, same != null ? same : recipe.build(wiring));
      }
    }
    List<Measurement> all = new ArrayList<>(exact == null ? List.of() : exact.measurements());
    all.addAll(built.values());
    return new Draft(file, List.copyOf(all), built, new Secrets(file).token());
  }
}
