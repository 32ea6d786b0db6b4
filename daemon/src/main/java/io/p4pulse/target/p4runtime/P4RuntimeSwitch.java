package io.p4pulse.target.p4runtime;

import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.p4pulse.proto.p4info.Register;
import io.p4pulse.proto.p4runtime.DigestEntry;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.target.Cells;
import io.p4pulse.target.ClockOffset;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A switch under P4Runtime, with its registers on a side channel if it needs one. */
final class P4RuntimeSwitch implements Switch {
  private static final DigestEntry.Config DIGEST_BATCHING =
      DigestEntry.Config.newBuilder()
          .setMaxListSize(256)
          .setMaxTimeoutNs(Duration.ofMillis(100).toNanos())
          .setAckTimeoutNs(Duration.ofSeconds(1).toNanos())
          .build();

  private final ManagedChannel channel;
  private final ControlStream stream;
  private final Rpc rpc;
  private final P4InfoIndex index;
  private final P4RuntimeTables tables;
  private final P4RuntimeRegisters registers;
  private final @Nullable RegisterAccess sideChannel;
  private final long nanosPerTick;

  P4RuntimeSwitch(
      ManagedChannel channel,
      ControlStream stream,
      Rpc rpc,
      P4InfoIndex index,
      @Nullable RegisterAccess sideChannel,
      long nanosPerTick) {
    this.channel = channel;
    this.stream = stream;
    this.rpc = rpc;
    this.index = index;
    this.sideChannel = sideChannel;
    this.nanosPerTick = nanosPerTick;
    tables = new P4RuntimeTables(rpc, index);
    registers = new P4RuntimeRegisters(rpc);
  }

  @Override
  public long nanosPerTick() {
    return nanosPerTick;
  }

  @Override
  public void checkAlive() throws SwitchException {
    stream.checkAlive();
  }

  @Override
  public boolean hasTable(String table) {
    return index.hasTable(table);
  }

  @Override
  public Set<Rule> readRules(String table) throws SwitchException {
    return tables.read(table);
  }

  @Override
  public void setRules(String table, Collection<Rule> rules) throws SwitchException {
    tables.set(table, rules);
  }

  @Override
  public int registerSize(String register) throws SwitchException {
    return index.register(register).getSize();
  }

  @Override
  public Cells readRegister(String name) throws SwitchException {
    Register register = index.register(name);
    long[] values =
        sideChannel == null
            ? registers.read(register)
            : sideChannel.read(register.getPreamble().getName());
    if (values.length != register.getSize()) {
      throw new SwitchException(
          "got " + values.length + " of the " + register.getSize() + " cells of register " + name);
    }
    return new Cells(values, P4InfoIndex.bits(register));
  }

  @Override
  public void clearRegister(String name) throws SwitchException {
    Register register = index.register(name);
    if (sideChannel == null) {
      registers.clear(register);
    } else {
      sideChannel.clear(register.getPreamble().getName(), register.getSize());
    }
  }

  @Override
  public void clearCells(String name, int from, int to) throws SwitchException {
    Register register = index.register(name);
    if (sideChannel == null) {
      registers.clear(register, from, to);
    } else {
      sideChannel.clear(register.getPreamble().getName(), from, to);
    }
  }

  @Override
  public void sendPacket(byte[] frame) throws SwitchException {
    stream.sendPacket(frame);
  }

  @Override
  public Optional<ClockOffset> clockOffset() throws SwitchException {
    return sideChannel == null ? Optional.empty() : sideChannel.clockOffset();
  }

  @Override
  public void enableDigest(String digest) throws SwitchException {
    int id = index.digest(digest).getPreamble().getId();
    stream.expectDigest(id, digest);
    Entity.Builder entity =
        Entity.newBuilder()
            .setDigestEntry(DigestEntry.newBuilder().setDigestId(id).setConfig(DIGEST_BATCHING));
    try {
      rpc.write("digest " + digest, List.of(Rpc.update(Update.Type.INSERT, entity)));
    } catch (SwitchException e) {
      if (!Grpc.failedWith(e, Status.Code.ALREADY_EXISTS)) {
        throw e;
      }
      rpc.write("digest " + digest, List.of(Rpc.update(Update.Type.MODIFY, entity)));
    }
  }

  @Override
  public void close() {
    channel.shutdownNow();
    if (sideChannel != null) {
      sideChannel.close();
    }
  }
}
