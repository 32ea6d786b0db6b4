package io.p4pulse.softswitch;

import static java.util.Objects.requireNonNull;

import io.grpc.Status;
import io.p4pulse.proto.p4info.Register;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.Index;
import io.p4pulse.proto.p4runtime.RegisterEntry;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.softswitch.pipeline.Registers;
import io.p4pulse.target.Cells;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.p4runtime.ByteStrings;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Presents the pipeline's registers as P4Runtime entities. An entry without an index refers to
 * every cell of its register.
 */
final class RegisterEntities {
  // More cells would exceed the message size that a client accepts.
  private static final int MAX_CELLS_PER_READ = 1 << 20;

  private final P4InfoIndex index;
  private final Registers registers;
  private final Map<Integer, String> names = new HashMap<>();

  RegisterEntities(P4InfoIndex index, Registers registers) throws ProgramMismatchException {
    this.index = index;
    this.registers = registers;
    for (String name : registers.names()) {
      Register register = index.register(name);
      if (register.getSize() != registers.size(name)) {
        throw new ProgramMismatchException(name + " must have " + registers.size(name) + " cells");
      }
      names.put(register.getPreamble().getId(), name);
    }
  }

  List<Entity> read(RegisterEntry query) throws ProgramMismatchException {
    Register register = index.register(query.getRegisterId());
    int from = firstIndex(query, register);
    int to = query.hasIndex() ? from + 1 : register.getSize();
    if (to - from > MAX_CELLS_PER_READ) {
      throw P4RuntimeErrors.of(
          Status.RESOURCE_EXHAUSTED,
          "the register is too large to read at once; read its cells by index");
    }
    Cells cells = registers.read(nameOf(register));
    List<Entity> found = new ArrayList<>(to - from);
    for (int cell = from; cell < to; cell++) {
      found.add(
          Entity.newBuilder()
              .setRegisterEntry(
                  RegisterEntry.newBuilder()
                      .setRegisterId(query.getRegisterId())
                      .setIndex(Index.newBuilder().setIndex(cell))
                      .setData(ByteStrings.data(BigInteger.valueOf(cells.get(cell)))))
              .build());
    }
    return found;
  }

  void write(Update.Type type, RegisterEntry entry) throws ProgramMismatchException {
    Register register = index.register(entry.getRegisterId());
    BigInteger value = ByteStrings.decode(entry.getData().getBitstring());
    if (type != Update.Type.MODIFY || value.bitLength() > P4InfoIndex.bits(register)) {
      throw new IllegalArgumentException(
          "a register can be written only with MODIFY, and the value must fit in a cell");
    }
    int from = firstIndex(entry, register);
    registers.fill(
        nameOf(register),
        from,
        entry.hasIndex() ? from + 1 : register.getSize(),
        value.longValue());
  }

  String nameOf(Register register) {
    return requireNonNull(names.get(register.getPreamble().getId()));
  }

  private static int firstIndex(RegisterEntry entry, Register register) {
    long cell = entry.getIndex().getIndex();
    if (cell < 0 || cell >= register.getSize()) {
      throw P4RuntimeErrors.of(
          Status.OUT_OF_RANGE, "the register has " + register.getSize() + " cells");
    }
    return (int) cell;
  }
}
