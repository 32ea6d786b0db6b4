package io.p4pulse.target.bfrt;

import io.grpc.ManagedChannel;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Words;
import java.util.Collection;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A chip under BfRt, bound to one program. */
final class BfRtChip implements Chip {
  private final ManagedChannel channel;
  private final @Nullable Subscription subscription;
  private final CheckedSchema schema;
  private final FixedTables fixed;
  private final BfRtTables tables;
  private final BfRtRegisters registers;

  BfRtChip(
      ManagedChannel channel,
      @Nullable Subscription subscription,
      Calls calls,
      CheckedSchema schema,
      FixedTables fixed) {
    this.channel = channel;
    this.subscription = subscription;
    this.schema = schema;
    this.fixed = fixed;
    tables = new BfRtTables(calls);
    registers = new BfRtRegisters(calls);
  }

  @Override
  public void checkAlive() throws SwitchException {
    if (subscription != null) {
      subscription.checkAlive();
    }
  }

  @Override
  public boolean has(String name) {
    return schema.has(name);
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    return tables.read(schema.get(table));
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    tables.set(schema.get(table), rules);
  }

  @Override
  public void checkRules(String table, Collection<Rule> rules) throws SwitchException {
    new EntryCodec(schema.get(table)).check(rules);
  }

  @Override
  public OptionalLong readParameter(String name) throws SwitchException {
    return OptionalLong.of(tables.readParameter(schema.get(name)));
  }

  @Override
  public void setParameter(String name, long value) throws SwitchException {
    tables.setParameter(schema.get(name), value);
  }

  @Override
  public int size(String name) throws SwitchException {
    return schema.get(name).size();
  }

  @Override
  public Words read(String name, int cells) throws SwitchException {
    return registers.read(schema.get(name), cells);
  }

  @Override
  public void clear(String name) throws SwitchException {
    registers.clear(schema.get(name));
  }

  @Override
  public void clear(String name, int from, int to) throws SwitchException {
    registers.clear(schema.get(name), from, to);
  }

  @Override
  public void listen(String digest, Chip.Listener listener) throws SwitchException {
    if (subscription != null) {
      subscription.listen(schema.get(digest), listener);
    }
  }

  @Override
  public Optional<String> whyNoDigests() {
    return subscription == null
        ? Optional.of("switch.access is observe, and only the program's owner gets digests")
        : Optional.empty();
  }

  @Override
  public void generate(byte[] frame) throws SwitchException {
    fixed.generate(frame);
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }
}
