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

/** The twin's tables by name. Each control turns its rules into the form it looks up. */
public final class Tables {
  private final Map<String, Consumer<Collection<Rule>>> loaders = new TreeMap<>();
  private final Map<String, Set<Rule>> rules = new HashMap<>();

  private final Map<List<String>, Built> lastBuilt = new HashMap<>();

  private record Built(List<Rule> rules, Lookup lookup) {}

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

  /** Many controls get the same rules one after the other, and then share a lookup. */
  Lookup lookup(Collection<Rule> given, int lastFieldBits, String... parameters) {
    Built last = lastBuilt.get(List.of(parameters));
    List<Rule> wanted = List.copyOf(given);
    if (last == null || !last.rules().equals(wanted)) {
      last = new Built(wanted, new Lookup(wanted, lastFieldBits, parameters));
      lastBuilt.put(List.of(parameters), last);
    }
    return last.lookup();
  }

  public Set<String> names() {
    return Collections.unmodifiableSet(loaders.keySet());
  }

  public Set<Rule> get(String name) {
    return requireNonNull(rules.get(name), name);
  }

  /** Replaces a table's rules, or throws {@link IllegalArgumentException} and keeps the old. */
  public void set(String name, Collection<Rule> replacement) {
    requireNonNull(loaders.get(name), name).accept(replacement);
    // The JDK's Set.copyOf takes minutes for a long list of prefixes, whose hashes cluster.
    rules.put(name, ImmutableSet.copyOf(replacement));
  }

  static Settings parameters(Rule rule) {
    return name -> rule.parameters().getOrDefault(name, 0L);
  }

  /** Of a table whose key is one exact field of up to 32 bits. */
  static int exactKey(Rule rule) {
    return ((Match.Exact) rule.key().get(0)).value().intValue();
  }

  /** The parameters of a rule. */
  interface Settings {
    long get(String name);
  }
}
