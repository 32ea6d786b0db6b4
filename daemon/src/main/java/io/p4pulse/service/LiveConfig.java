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

/**
 * The config that is in effect, and its measurements. A reload replaces only the measurements whose
 * settings have changed.
 */
final class LiveConfig {
  /** A new config that needs no restart. It may still be rejected if it does not fit the switch. */
  record Draft(
      ConfigFile file,
      List<Measurement> measurements,
      Map<Catalogue.Recipe, Measurement> byRecipe,
      Optional<String> token) {
    Config config() {
      return file.config();
    }
  }

  static final String NEEDS_RESTART = "this change needs a restart";

  private static final String REQUEST_RELOAD_HINT =
      "; if this is intended, request a reload, for example with SIGHUP";

  private final Wiring wiring;
  private final @Nullable LiveEngine exact;
  private final Map<String, Integer> initialSizes;
  private volatile Draft running;

  /** If there is an exact engine, it replaces the measurements that a single switch would make. */
  LiveConfig(ConfigFile file, Wiring wiring, @Nullable LiveEngine exact) throws ConfigException {
    this.exact = exact;
    this.wiring = wiring;
    running = build(file, Map.of());
    initialSizes = RegisterNeed.sizes(running.measurements());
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

  /** Returns the other files that the config refers to, such as certificates and prefix lists. */
  List<Path> otherFiles() {
    return Stream.concat(
            new Secrets(file()).renewableFiles().stream(), file().lines().files().stream())
        .toList();
  }

  /**
   * Validates a new config, and changes nothing until {@link #activate} is called. An editor or a
   * full disk may truncate the file, so only an explicitly requested reload may empty the config or
   * remove the token.
   */
  Draft draft(ConfigFile file, boolean wasRequested) throws ConfigException {
    Draft draft = build(file, running.byRecipe());
    if (file.lines().isEmpty() && !file().lines().isEmpty()) {
      file.lines().require(wasRequested, "", "the file is empty" + REQUEST_RELOAD_HINT);
      file.lines().warnOfSecurity("", "the file is empty, so every key has its default now");
    }
    if (token().isPresent() && draft.token().isEmpty()) {
      file.lines().require(wasRequested, "http.token_file", "was removed" + REQUEST_RELOAD_HINT);
      file.lines()
          .warnOfSecurity(
              "http.token_file", "was removed, so the metrics and the API no longer need a token");
    }
    Set<String> keys = new LinkedHashSet<>(RestartKeys.between(config(), draft.config()));
    if (exact == null && config().device().kind() == SwitchSettings.Kind.SOFTWARE) {
      // The registers of the embedded switch were sized for the initial config, and cannot grow.
      draft.measurements().stream()
          .flatMap(measurement -> measurement.needs().stream())
          .filter(need -> need.cells() > initialSizes.getOrDefault(need.register(), 0))
          .forEach(need -> keys.add(need.key()));
    }
    if (!keys.isEmpty()) {
      throw new ConfigException(
          keys.stream()
              .map(key -> file.lines().error(key, NEEDS_RESTART).getMessage())
              .collect(Collectors.joining("\n")));
    }
    return draft;
  }

  void activate(Draft draft) {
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
