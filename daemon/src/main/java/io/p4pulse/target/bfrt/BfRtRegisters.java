package io.p4pulse.target.bfrt;

import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TableFlags;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Words;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;

/** Reads and clears registers and counters over BfRt. */
final class BfRtRegisters {
  // For up to this many cells, reading each cell from the hardware is cheaper than syncing the
  // whole register.
  private static final int MAX_CELLS_WITHOUT_SYNC = 32;

  private final Calls calls;
  private final Syncs syncs;
  private final List<Integer> pipes;

  /** {@code pipes} lists the pipes that run the program, in ascending order. */
  BfRtRegisters(Calls calls, Syncs syncs, List<Integer> pipes) {
    this.calls = calls;
    this.syncs = syncs;
    this.pipes = pipes;
  }

  /**
   * Reads the wanted cells. All other cells, and the cells of pipes that do not run the program,
   * are 0.
   */
  Words read(Schema.Table register, BitSet wanted) throws SwitchException {
    int cells = wanted.length();
    if (cells > register.size()) {
      throw new ProgramMismatchException(
          register.name() + " has " + register.size() + " cells, not " + cells);
    }
    // The driver sums a counter over the pipes.
    List<Integer> sources = register.type().equals("Counter") ? List.of(0) : pipes;
    Words words = new Words(cells, register.data().size(), Collections.max(sources) + 1);
    BitSet missing = (BitSet) wanted.clone();
    for (TableEntry entry : calls.read(register, queries(register, wanted))) {
      long cell = Fields.indexOf(entry);
      if (cell >= 0 && cell < cells) {
        copy(register, entry.getData(), sources, words, (int) cell);
        missing.clear((int) cell);
      }
    }
    if (!missing.isEmpty()) {
      throw new SwitchException(
          "the driver returned no value for "
              + missing.cardinality()
              + " cells of "
              + register.name());
    }
    return words;
  }

  void clear(Schema.Table register) throws SwitchException {
    calls.write(register, Update.Type.DELETE, Fields.whole(register));
  }

  void clear(Schema.Table register, int from, int to) throws SwitchException {
    List<Update> updates = new ArrayList<>();
    for (int cell = from; cell < to; cell++) {
      TableEntry.Builder entry = Fields.entry(register, cell);
      for (Schema.Field member : register.data()) {
        entry.getDataBuilder().addFields(Fields.number(member, 0));
      }
      updates.add(Calls.update(Update.Type.MODIFY, entry.build()));
    }
    calls.write(register, updates);
  }

  private List<TableEntry> queries(Schema.Table register, BitSet wanted) throws SwitchException {
    boolean isSynced = wanted.cardinality() > MAX_CELLS_WITHOUT_SYNC && syncs.sync(register);
    if (isSynced && wanted.cardinality() == register.size()) {
      return List.of(Fields.whole(register).build());
    }
    TableFlags flags = TableFlags.newBuilder().setFromHw(!isSynced).build();
    List<TableEntry> queries = new ArrayList<>();
    for (int cell : wanted.stream().toArray()) {
      queries.add(Fields.entry(register, cell).setTableFlags(flags).build());
    }
    return queries;
  }

  // The reply repeats a member's field id once for each pipe that runs the program.
  private static void copy(
      Schema.Table register, TableData data, List<Integer> sources, Words words, int cell)
      throws SwitchException {
    for (int member = 0; member < register.data().size(); member++) {
      int values = 0;
      for (DataField field : data.getFieldsList()) {
        if (field.getFieldId() == register.data().get(member).id() && values++ < sources.size()) {
          words.set(sources.get(values - 1), cell, member, Fields.decodeLong(field.getStream()));
        }
      }
      if (values != sources.size()) {
        throw new SwitchException(
            "the driver returned values for %d pipes from %s, but %d were expected;"
                    .formatted(values, register.name(), sources.size())
                + " set tofino.pipes to the chip's number of pipes");
      }
    }
  }
}
