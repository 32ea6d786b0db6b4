package io.p4pulse.target.p4runtime;

import io.p4pulse.proto.p4info.Register;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.Index;
import io.p4pulse.proto.p4runtime.RegisterEntry;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** Reads and clears registers over P4Runtime, for a switch that needs no side channel. */
final class P4RuntimeRegisters {
  private final Rpc rpc;

  P4RuntimeRegisters(Rpc rpc) {
    this.rpc = rpc;
  }

  long[] read(Register register) throws SwitchException {
    String what = "register " + register.getPreamble().getName();
    List<Entity> entities = rpc.read(what, Entity.newBuilder().setRegisterEntry(whole(register)));
    long[] cells = new long[entities.size()];
    for (Entity entity : entities) {
      RegisterEntry cell = entity.getRegisterEntry();
      long index = cell.getIndex().getIndex();
      if (index < 0 || index >= cells.length) {
        throw new SwitchException("the switch returned only a part of " + what);
      }
      cells[(int) index] = ByteStrings.decode(cell.getData().getBitstring()).longValue();
    }
    return cells;
  }

  void clear(Register register) throws SwitchException {
    RegisterEntry.Builder zeros = whole(register).setData(ByteStrings.data(BigInteger.ZERO));
    rpc.write(
        "register " + register.getPreamble().getName(),
        List.of(Rpc.update(Update.Type.MODIFY, Entity.newBuilder().setRegisterEntry(zeros))));
  }

  void clear(Register register, int from, int to) throws SwitchException {
    List<Update> updates = new ArrayList<>();
    for (int cell = from; cell < to; cell++) {
      RegisterEntry.Builder zero =
          whole(register)
              .setIndex(Index.newBuilder().setIndex(cell))
              .setData(ByteStrings.data(BigInteger.ZERO));
      updates.add(Rpc.update(Update.Type.MODIFY, Entity.newBuilder().setRegisterEntry(zero)));
    }
    rpc.write("register " + register.getPreamble().getName(), updates);
  }

  private static RegisterEntry.Builder whole(Register register) {
    return RegisterEntry.newBuilder().setRegisterId(register.getPreamble().getId());
  }
}
