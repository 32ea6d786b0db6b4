package io.p4pulse.softswitch.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableSet;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * The pipeline's match tables, by name. Each control registers a loader, which converts the rules
 * of a table into the data structure that the control uses for lookups.
 */
public final class Tables {
  private final Map<String, Consumer<Collection<Rule>>> loaders = new TreeMap<>();
  private final Map<String, Set<Rule>> rules = new HashMap<>();

  private final Map<List<String>, CachedLookup> cachedLookups = new HashMap<>();

  private record CachedLookup(List<Rule> rules, Lookup lookup) {}

  void declare(String name, Consumer<Collection<Rule>> loader) {
    loaders.put(name, loader);
    set(name, List.of());
  }

  /** Declares a control's keyless settings table. Until it has a rule, every parameter is 0. */
  void declareSettings(String control, Consumer<Settings> loader) {
    declare(
        control + ".settings",
        given -> {
          Map<String, Long> values =
              given.stream().findFirst().map(Rule::parameters).orElse(Map.of());
          loader.accept(name -> values.getOrDefault(name, 0L));
        });
  }

  /**
   * Returns a lookup for the rules. Many controls are given the same rules one after another, so
   * the previous lookup is reused if its rules are equal.
   */
  Lookup lookup(Collection<Rule> given, int lastFieldBits, String... parameters) {
    CachedLookup last = cachedLookups.get(List.of(parameters));
    List<Rule> wanted = List.copyOf(given);
    if (last == null || !last.rules().equals(wanted)) {
      last = new CachedLookup(wanted, new Lookup(wanted, lastFieldBits, parameters));
      cachedLookups.put(List.of(parameters), last);
    }
    return last.lookup();
  }

  public Set<String> names() {
    return Collections.unmodifiableSet(loaders.keySet());
  }

  public Set<Rule> get(String name) {
    return requireNonNull(rules.get(name), name);
  }

  /**
   * Replaces the rules of a table. If the new rules are invalid, it throws {@link
   * IllegalArgumentException} and keeps the old rules.
   */
  public void set(String name, Collection<Rule> replacement) {
    requireNonNull(loaders.get(name), name).accept(replacement);
    // The JDK's Set.copyOf takes minutes for a long list of prefixes, whose hashes cluster.
    rules.put(name, ImmutableSet.copyOf(replacement));
  }

  static Settings parameters(Rule rule) {
    return name -> rule.parameters().getOrDefault(name, 0L);
  }

  /** Returns the key of a rule, for a table whose key is one exact field of up to 32 bits. */
  static int exactKey(Rule rule) {
    return ((Match.Exact) rule.key().get(0)).value().intValue();
  }

  /** The action parameters of a rule, by name. */
  interface Settings {
    long get(String name);
  }
}
