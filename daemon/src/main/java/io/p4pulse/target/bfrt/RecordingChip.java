package io.p4pulse.target.bfrt;

import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Words;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Stands in for a chip whose program has just been installed. There is no device; the class only
 * records what is written to it.
 */
final class RecordingChip implements Chip {
  private final CheckedSchema schema;
  private final Map<String, Integer> sizes;
  private final Map<String, List<Rule>> tables = new LinkedHashMap<>();
  private final Map<String, Long> parameters = new LinkedHashMap<>();

  /** {@code sizes} maps register names to sizes, which override the sizes in the schema. */
  RecordingChip(CheckedSchema schema, Map<String, Integer> sizes) {
    this.schema = schema;
    this.sizes = sizes;
  }

  Map<String, List<Rule>> tables() {
    return tables;
  }

  Map<String, Long> parameters() {
    return parameters;
  }

  @Override
  public void checkAlive() {}

  @Override
  public boolean has(String name) {
    return schema.has(name);
  }

  @Override
  public Set<Rule> readRules(String table) {
    return Set.copyOf(tables.getOrDefault(table, List.of()));
  }

  @Override
  public void checkRules(String table, Collection<Rule> rules) throws SwitchException {
    new EntryCodec(schema.get(table)).check(rules);
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) {
    tables.put(table, List.copyOf(rules));
  }

  @Override
  public void setParameter(String name, long value) {
    parameters.put(name, value);
  }

  @Override
  public int size(String name) throws SwitchException {
    return sizes.getOrDefault(name, schema.get(name).size());
  }

  @Override
  public Words read(String name, int cells) throws SwitchException {
    return new Words(cells, schema.get(name).data().size(), MOST_PIPES);
  }

  @Override
  public void clear(String name) {}

  @Override
  public void clear(String name, int from, int to) {}

  @Override
  public void listen(String digest, Chip.Listener listener) {}

  @Override
  public void generate(byte[] frame) {}

  @Override
  public void close() {}
}
