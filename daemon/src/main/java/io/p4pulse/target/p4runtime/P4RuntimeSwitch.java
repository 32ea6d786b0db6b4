package io.p4pulse.target.p4runtime;

import io.grpc.Status;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4info.Register;
import io.p4pulse.proto.p4runtime.DigestEntry;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.target.Cells;
import io.p4pulse.target.ClockOffset;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.Overdue;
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

/**
 * A switch that is controlled over P4Runtime. If the switch has a side channel, its registers are
 * accessed through that.
 */
final class P4RuntimeSwitch implements Switch, Overdue {
  // Digests are batched, because the agent must wake up for each list and acknowledge it.
  private static final DigestEntry.Config DIGEST_BATCHING =
      DigestEntry.Config.newBuilder()
          .setMaxListSize(256)
          .setMaxTimeoutNs(Duration.ofMillis(300).toNanos())
          .setAckTimeoutNs(Duration.ofSeconds(1).toNanos())
          .build();

  private final Connection connection;
  private final Rpc rpc;
  private final P4InfoIndex index;
  private final long cookie;
  private final P4RuntimeTables tables;
  private final P4RuntimeRegisters registers;
  private final @Nullable RegisterAccess sideChannel;

  P4RuntimeSwitch(Connection connection, P4Info p4Info, long cookie) {
    this.connection = connection;
    this.cookie = cookie;
    rpc = connection.rpc();
    index = new P4InfoIndex(p4Info);
    sideChannel = connection.sideChannel();
    tables = new P4RuntimeTables(rpc, index);
    registers = new P4RuntimeRegisters(rpc);
  }

  @Override
  public long nanosPerTick() {
    return connection.device().nanosPerTick();
  }

  // This check makes a P4Runtime call, because a half-open stream reports no error, and the polls
  // of bmv2 use only Thrift.
  @Override
  public void checkAlive() throws SwitchException {
    connection.checkAlive();
    if (rpc.cookie() != cookie) {
      throw new SwitchException("the program of " + connection.device().address() + " has changed");
    }
    connection.checkTraffic();
  }

  @Override
  public Optional<String> overdue() {
    return connection.timer().overdue();
  }

  @Override
  public Duration takeStall() {
    return connection.timer().takeStall();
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
  public void checkRules(String table, Collection<Rule> rules) throws SwitchException {
    P4RuntimeTables.check(index, table, rules);
  }

  @Override
  public int registerSize(String register) throws SwitchException {
    return index.register(register).getSize();
  }

  @Override
  public Cells readRegister(String name) throws SwitchException {
    return readRegister(name, Integer.MAX_VALUE);
  }

  @Override
  public Cells readRegister(String name, int cells) throws SwitchException {
    Register register = index.register(name);
    RegisterAccess side = sideChannel;
    long[] values =
        side == null
            ? registers.read(register)
            : timed(side, () -> side.read(register.getPreamble().getName(), cells));
    if (values.length != register.getSize() && (side == null || values.length != cells)) {
      throw new SwitchException(
          "the switch returned "
              + values.length
              + " of the "
              + register.getSize()
              + " cells of register "
              + name);
    }
    return new Cells(values, P4InfoIndex.bits(register));
  }

  @Override
  public void clearRegister(String name) throws SwitchException {
    Register register = index.register(name);
    if (sideChannel == null) {
      registers.clear(register);
    } else {
      checkMayClear();
      sideChannel.clear(register.getPreamble().getName(), register.getSize());
    }
  }

  @Override
  public void clearCells(String name, int from, int to) throws SwitchException {
    Register register = index.register(name);
    if (sideChannel == null) {
      registers.clear(register, from, to);
    } else {
      checkMayClear();
      sideChannel.clear(register.getPreamble().getName(), from, to);
    }
  }

  @Override
  public void sendPacket(byte[] frame) throws SwitchException {
    connection.stream().sendPacket(frame);
  }

  @Override
  public Optional<ClockOffset> clockOffset() throws SwitchException {
    return sideChannel == null ? Optional.empty() : sideChannel.clockOffset();
  }

  @Override
  public void enableDigest(String digest) throws SwitchException {
    int id = index.digest(digest).getPreamble().getId();
    connection.stream().expectDigest(id, digest);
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
    connection.close();
  }

  // Thrift has no concept of a primary controller, so only this check stops a demoted agent from
  // clearing registers.
  private void checkMayClear() throws SwitchException {
    connection.stream().checkAlive();
  }

  private <T> T timed(RegisterAccess side, CallTimer.Call<T> call) throws SwitchException {
    return connection.timer().time(side.address(), CallTimer.OVERDUE_AFTER, call);
  }
}
