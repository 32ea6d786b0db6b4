package io.p4pulse.target.thrift;

import com.google.common.base.Throwables;
import com.google.common.hash.HashCode;
import com.google.protobuf.ByteString;
import io.p4pulse.target.ClockOffset;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.SwitchException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.apache.thrift.TApplicationException;
import org.apache.thrift.TException;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.protocol.TField;
import org.apache.thrift.protocol.TMessage;
import org.apache.thrift.protocol.TMessageType;
import org.apache.thrift.protocol.TMultiplexedProtocol;
import org.apache.thrift.protocol.TProtocol;
import org.apache.thrift.protocol.TProtocolUtil;
import org.apache.thrift.protocol.TStruct;
import org.apache.thrift.protocol.TType;
import org.apache.thrift.transport.TTransport;

/**
 * Accesses bmv2's registers and clock over Thrift, because bmv2's P4Runtime server cannot read
 * them.
 */
public final class ThriftRegisters implements RegisterAccess {
  private static final int MAX_CELLS = 1 << 24;
  private static final int MIN_CELLS_TO_PAUSE = 8192;
  private static final long PAUSE_NANOS = 2_000_000;
  private static final int CLOCK_READINGS = 100;
  private static final int CONTEXT = 0;
  private static final short RESULT_FIELD = 0;
  private static final short DEVICE_ID_FIELD = 1;
  private static final short PACKETS_FIELD = 2;
  private static final String NO_PROGRAM = "{}";

  private interface Arguments {
    void write() throws TException;
  }

  private interface Result {
    void read() throws TException;
  }

  private final String address;
  private final TTransport socket;
  private final TProtocol protocol;
  private final byte[] block = new byte[1 << 17];
  private int sequence;

  private ThriftRegisters(String address, TTransport socket) {
    this.address = address;
    this.socket = socket;
    // The strict read turns a reply from some other kind of server into an error.
    protocol = new TBinaryProtocol(socket, true, true);
  }

  public static ThriftRegisters connect(String host, int port) throws SwitchException {
    String address = host + ":" + port;
    try {
      return new ThriftRegisters(address, SocketTransport.open(host, port));
    } catch (TException e) {
      throw new SwitchException(
          "cannot reach bmv2's Thrift port at "
              + address
              + ": "
              + reason(e)
              + " (bmv2 must be built with Thrift)",
          e);
    }
  }

  @Override
  public long[] read(String fullName) throws SwitchException {
    return read(fullName, MAX_CELLS);
  }

  // bmv2 has no Thrift call that reads a range, so all cells are transferred, and the unwanted
  // cells are discarded.
  @Override
  public long[] read(String fullName, int wanted) throws SwitchException {
    long[][] cells = {{}};
    call("bm_register_read_all", () -> writeName(fullName), () -> cells[0] = readCells(wanted));
    return cells[0];
  }

  // The cells are read in blocks, because one TProtocol call for each cell would be most of the
  // agent's work.
  private long[] readCells(int wanted) throws TException {
    int size = protocol.readListBegin().size;
    if (size > MAX_CELLS) {
      throw new TException("a register of " + size + " cells is too large");
    }
    long[] cells = new long[Math.min(size, wanted)];
    for (int done = 0; done < size; ) {
      int count = Math.min(size - done, block.length / Long.BYTES);
      fillBlock(count * Long.BYTES, size - done);
      if (done < cells.length) {
        ByteBuffer.wrap(block)
            .asLongBuffer()
            .get(cells, done, Math.min(count, cells.length - done));
      }
      done += count;
    }
    protocol.readListEnd();
    return cells;
  }

  // bmv2 writes a long reply in many small pieces. Waking up for each piece would cost more CPU
  // time than the rest of the read, so the thread pauses to let pieces accumulate.
  private void fillBlock(int bytes, int cellsLeft) throws TException {
    for (int filled = 0; filled < bytes; ) {
      int count = socket.read(block, filled, bytes - filled);
      filled += count;
      if (filled < bytes && cellsLeft - filled / Long.BYTES >= MIN_CELLS_TO_PAUSE) {
        LockSupport.parkNanos(PAUSE_NANOS);
      }
    }
  }

  // bm_register_reset would be simpler, but it replaces the storage without holding the array's
  // lock.
  @Override
  public void clear(String fullName, int size) throws SwitchException {
    clear(fullName, 0, size);
  }

  @Override
  public void clear(String fullName, int from, int to) throws SwitchException {
    call(
        "bm_register_write_range",
        () -> {
          writeName(fullName);
          writeI32(3, from);
          writeI32(4, to);
          beginField(5, TType.I64);
          protocol.writeI64(0);
        },
        () -> {});
  }

  @Override
  public boolean seesProgram() throws SwitchException {
    StringBuilder program = new StringBuilder();
    call("bm_get_config", () -> {}, () -> program.append(protocol.readString()));
    return !program.isEmpty() && !NO_PROGRAM.contentEquals(program);
  }

  @Override
  public String address() {
    return "the Thrift port at " + address;
  }

  @Override
  public Optional<Long> deviceId() throws SwitchException {
    List<Long> id = new ArrayList<>();
    call("bm_mgmt_get_info", () -> {}, () -> readMember(DEVICE_ID_FIELD, id));
    return id.stream().findFirst();
  }

  @Override
  public Optional<HashCode> programMd5() throws SwitchException {
    List<ByteString> md5 = new ArrayList<>();
    call("bm_get_config_md5", () -> {}, () -> md5.add(ByteString.copyFrom(protocol.readBinary())));
    return md5.stream()
        .filter(bytes -> !bytes.isEmpty())
        .findFirst()
        .map(bytes -> HashCode.fromBytes(bytes.toByteArray()));
  }

  @Override
  public Optional<Long> packets(String counter, int index) throws SwitchException {
    List<Long> packets = new ArrayList<>();
    call(
        "bm_counter_read",
        () -> {
          writeName(counter);
          writeI32(3, index);
        },
        () -> readMember(PACKETS_FIELD, packets));
    return packets.stream().findFirst();
  }

  /** Reads a struct, and adds its i64 field with this id to the list. */
  private void readMember(short id, List<Long> found) throws TException {
    protocol.readStructBegin();
    for (TField field = protocol.readFieldBegin();
        field.type != TType.STOP;
        field = protocol.readFieldBegin()) {
      if (field.id == id && field.type == TType.I64) {
        found.add(protocol.readI64());
      } else {
        TProtocolUtil.skip(protocol, field.type);
      }
    }
    protocol.readStructEnd();
  }

  // The two clocks cannot be read at the same instant. Each reading of the host's clock lies
  // between two readings of the switch's clock, which gives a lower and an upper bound for the
  // offset. The tightest bounds of all readings are used.
  @Override
  public Optional<ClockOffset> clockOffset() throws SwitchException {
    long lowerBound = Long.MIN_VALUE;
    long upperBound = Long.MAX_VALUE;
    long before = micros("get_time_elapsed_us");
    for (int i = 0; i < CLOCK_READINGS; i++) {
      long host = micros("get_time_since_epoch_us");
      long after = micros("get_time_elapsed_us");
      lowerBound = Math.max(lowerBound, host - after - 1);
      upperBound = Math.min(upperBound, host - before + 1);
      before = after;
    }
    if (lowerBound > upperBound) {
      throw new SwitchException("the clock of " + address + " was set while it was being read");
    }
    return Optional.of(
        new ClockOffset(
            lowerBound * 1000 + (upperBound - lowerBound) * 500, (upperBound - lowerBound) * 500));
  }

  @Override
  public void close() {
    socket.close();
  }

  private long micros(String method) throws SwitchException {
    LongStream.Builder value = LongStream.builder();
    call("simple_switch", method, () -> {}, () -> value.add(protocol.readI64()));
    return value
        .build()
        .findFirst()
        .orElseThrow(() -> new SwitchException(address + " gave no result for " + method));
  }

  private void call(String method, Arguments arguments, Result result) throws SwitchException {
    call("standard", method, arguments, result);
  }

  private void call(String service, String method, Arguments arguments, Result result)
      throws SwitchException {
    try {
      new TMultiplexedProtocol(protocol, service)
          .writeMessageBegin(new TMessage(method, TMessageType.CALL, ++sequence));
      protocol.writeStructBegin(new TStruct(method));
      arguments.write();
      protocol.writeFieldStop();
      protocol.writeStructEnd();
      protocol.writeMessageEnd();
      socket.flush();
      readReply(result);
    } catch (TException e) {
      throw new SwitchException(
          "Thrift call " + method + " to " + address + " failed: " + reason(e), e);
    }
  }

  private void readReply(Result result) throws TException {
    if (protocol.readMessageBegin().type == TMessageType.EXCEPTION) {
      throw TApplicationException.readFrom(protocol);
    }
    protocol.readStructBegin();
    for (TField field = protocol.readFieldBegin();
        field.type != TType.STOP;
        field = protocol.readFieldBegin()) {
      if (field.id != RESULT_FIELD) {
        TProtocolUtil.skip(protocol, field.type);
        throw new TException(
            "bmv2 refused the call; check that switch.thrift_address and switch.address belong to"
                + " the same switch");
      }
      result.read();
    }
    protocol.readStructEnd();
    protocol.readMessageEnd();
  }

  private void writeName(String fullName) throws TException {
    writeI32(1, CONTEXT);
    beginField(2, TType.STRING);
    protocol.writeString(fullName);
  }

  private void writeI32(int id, int value) throws TException {
    beginField(id, TType.I32);
    protocol.writeI32(value);
  }

  private void beginField(int id, byte type) throws TException {
    protocol.writeFieldBegin(new TField("", type, (short) id));
  }

  private static String reason(TException e) {
    return Objects.toString(Throwables.getRootCause(e).getMessage(), "the connection closed");
  }
}
