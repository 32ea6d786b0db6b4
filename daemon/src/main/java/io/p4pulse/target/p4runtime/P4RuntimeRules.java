package io.p4pulse.target.p4runtime;

import com.google.common.collect.ImmutableSet;
import com.google.protobuf.TextFormat;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4info.Register;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.target.Cells;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Stands in for a switch whose program has just been installed. It records the rules that the
 * measurements set, and prints them as a WriteRequest for another controller to send.
 */
public final class P4RuntimeRules implements Switch {
  private final P4InfoIndex index;
  private final long deviceId;
  private final long nanosPerTick;
  // Ordered by the last write to each table, which puts a control's settings after its other
  // tables.
  private final Map<String, List<Rule>> tables = new LinkedHashMap<>();

  public P4RuntimeRules(P4Info p4Info, long deviceId, long nanosPerTick) {
    index = new P4InfoIndex(p4Info);
    this.deviceId = deviceId;
    this.nanosPerTick = nanosPerTick;
  }

  /** The WriteRequest in protobuf's text format, with one update on each line. */
  public String text() throws SwitchException {
    StringBuilder text = new StringBuilder();
    text.append("# proto-file: p4/v1/p4runtime.proto\n# proto-message: p4.v1.WriteRequest\n");
    text.append("# Add your controller's election_id, and write it after each install.\n");
    text.append("device_id: ").append(deviceId).append('\n');
    TextFormat.Printer printer = TextFormat.printer().emittingSingleLine(true);
    for (var table : tables.entrySet()) {
      RuleCodec codec = new RuleCodec(index, index.table(table.getKey()));
      List<Rule> rules = table.getValue();
      text.append("\n# ").append(codec.table().getPreamble().getName());
      if (codec.isKeyless()) {
        text.append(": ").append(new TreeMap<>(rules.get(0).parameters()));
      }
      text.append('\n');
      for (Rule rule : rules) {
        Update update =
            Rpc.update(
                codec.isKeyless() ? Update.Type.MODIFY : Update.Type.INSERT,
                Entity.newBuilder().setTableEntry(codec.encode(rule)));
        text.append("updates { ").append(printer.printToString(update).strip()).append(" }\n");
      }
    }
    return text.toString();
  }

  @Override
  public long nanosPerTick() {
    return nanosPerTick;
  }

  @Override
  public void checkAlive() {}

  @Override
  public boolean hasTable(String table) {
    return index.hasTable(table);
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    index.table(table);
    return ImmutableSet.copyOf(tables.getOrDefault(table, List.of()));
  }

  @Override
  public void checkRules(String table, Collection<Rule> rules) throws SwitchException {
    P4RuntimeTables.check(index, table, rules);
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    checkRules(table, rules);
    if (!readRules(table).equals(ImmutableSet.copyOf(rules))) {
      tables.remove(table);
      if (!rules.isEmpty()) {
        tables.put(table, List.copyOf(rules));
      }
    }
  }

  @Override
  public int registerSize(String register) throws SwitchException {
    return index.register(register).getSize();
  }

  @Override
  public Cells readRegister(String name) throws SwitchException {
    Register register = index.register(name);
    return new Cells(new long[register.getSize()], P4InfoIndex.bits(register));
  }

  @Override
  public void clearRegister(String register) throws SwitchException {
    index.register(register);
  }

  // Digests stay disabled. They would go to the controller that writes the rules, which has no use
  // for them.
  @Override
  public void enableDigest(String digest) {}

  @Override
  public void close() {}
}
