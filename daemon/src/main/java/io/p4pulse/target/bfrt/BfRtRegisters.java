package io.p4pulse.target.bfrt;

import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.TableFlags;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Words;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Registers and counters over BfRt. */
final class BfRtRegisters {
  // Up to here, reading each cell from the hardware is less work than a sync of them all.
  private static final int FEW_CELLS = 32;

  private final Calls calls;

  BfRtRegisters(Calls calls) {
    this.calls = calls;
  }

  Words read(Schema.Table register, int cells) throws SwitchException {
    if (cells > register.size()) {
      throw new ProgramMismatchException(
          register.name() + " has " + register.size() + " cells, not " + cells);
    }
    if (cells == 0) {
      return new Words(0, 0, 1);
    }
    List<TableEntry> entries = calls.read(register, queries(register, cells));
    int members = register.data().size();
    int pipes = entries.isEmpty() ? 0 : entries.get(0).getData().getFieldsCount() / members;
    if (pipes < 1 || pipes > Chip.MOST_PIPES) {
      throw new SwitchException("got values of " + pipes + " pipes from " + register.name());
    }
    Words words = new Words(cells, members, pipes);
    BitSet complete = new BitSet();
    for (TableEntry entry : entries) {
      long cell = Fields.indexOf(entry);
      if (cell >= 0 && cell < cells && copy(register, entry.getData(), words, (int) cell)) {
        complete.set((int) cell);
      }
    }
    if (complete.cardinality() < cells) {
      throw new SwitchException(
          "got " + complete.cardinality() + " of " + cells + " cells from " + register.name());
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

  private List<TableEntry> queries(Schema.Table register, int cells) throws SwitchException {
    boolean isFew = cells <= FEW_CELLS || !calls.mayWrite();
    if (!isFew) {
      calls.sync(register);
    }
    if (!isFew && cells == register.size()) {
      return List.of(Fields.whole(register).build());
    }
    List<TableEntry> queries = new ArrayList<>();
    for (int cell = 0; cell < cells; cell++) {
      queries.add(
          Fields.entry(register, cell)
              .setTableFlags(TableFlags.newBuilder().setFromHw(isFew))
              .build());
    }
    return queries;
  }

  // A member's id repeats, once for each pipe.
  private static boolean copy(Schema.Table register, TableData data, Words words, int cell) {
    for (int member = 0; member < register.data().size(); member++) {
      int pipe = 0;
      for (DataField field : data.getFieldsList()) {
        if (field.getFieldId() == register.data().get(member).id() && pipe++ < words.pipes()) {
          words.set(pipe - 1, cell, member, Fields.decodeLong(field.getStream()));
        }
      }
      if (pipe != words.pipes()) {
        return false;
      }
    }
    return true;
  }
}
