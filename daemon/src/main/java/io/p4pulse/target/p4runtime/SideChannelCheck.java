package io.p4pulse.target.p4runtime;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import io.grpc.Status;
import io.p4pulse.proto.p4info.Counter;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4runtime.CounterEntry;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.target.Grpc;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.SwitchException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Checks that bmv2's Thrift port and its P4Runtime address belong to the same switch. Neither
 * protocol identifies the switch, so the check compares values that both protocols can read: the
 * device id, the program and a packet counter. The check never writes.
 */
final class SideChannelCheck {
  private static final String COUNTER = "arrivals";
  // With fewer packets, the counters of two different switches could be equal by chance.
  private static final long ENOUGH_PACKETS = 64;

  private final P4RuntimeConnector.Device device;
  private final Rpc rpc;
  private final RegisterAccess sideChannel;
  // Null when there is nothing left to compare.
  private @Nullable Counter counter;

  SideChannelCheck(P4RuntimeConnector.Device device, Rpc rpc, RegisterAccess sideChannel) {
    this.device = device;
    this.rpc = rpc;
    this.sideChannel = sideChannel;
  }

  /** Compares the device ids. This needs no program, so it is done before an install. */
  void compareDevices() throws SwitchException {
    Optional<Long> id = sideChannel.deviceId();
    if (id.isPresent() && id.get() != device.id()) {
      throw new SwitchException(
          "%s is device %d, but switch.device_id is %d; correct that key or switch.thrift_address"
              .formatted(sideChannel.address(), id.get(), device.id()));
    }
  }

  @SuppressWarnings("deprecation") // MD5 is what bmv2 gives.
  void comparePrograms(P4Info running) throws SwitchException {
    ByteString config = rpc.deviceConfig();
    Optional<HashCode> found = sideChannel.programMd5();
    // Older controllers wrap the JSON in a protobuf message, which bmv2 removes before it computes
    // the hash.
    boolean isJson = config.toStringUtf8().stripLeading().startsWith("{");
    if (isJson
        && found.isPresent()
        && !found.get().equals(Hashing.md5().hashBytes(config.toByteArray()))) {
      throw differentSwitch("runs another program");
    }
    counter =
        running.getCountersList().stream()
            .filter(each -> P4InfoIndex.isNamed(each.getPreamble(), "measurements." + COUNTER))
            .findFirst()
            .orElse(null);
    compareTraffic();
  }

  /**
   * Compares the packet counters. Two idle switches have equal counters, so call this method at
   * each poll. After enough packets have matched, the method stops reading.
   */
  void compareTraffic() throws SwitchException {
    Counter compared = counter;
    if (compared == null) {
      return;
    }
    Map<Long, Long> before = read(compared);
    Map<Long, Long> between = new TreeMap<>();
    for (long cell : before.keySet()) {
      sideChannel
          .packets(compared.getPreamble().getName(), (int) cell)
          .ifPresent(packets -> between.put(cell, packets));
    }
    Map<Long, Long> after = read(compared);
    long total = 0;
    for (var cell : between.entrySet()) {
      long packets = cell.getValue();
      if (packets < before.getOrDefault(cell.getKey(), 0L)
          || packets > after.getOrDefault(cell.getKey(), 0L)) {
        throw differentSwitch("has seen other packets");
      }
      total += packets;
    }
    if (between.isEmpty() || total >= ENOUGH_PACKETS) {
      counter = null;
    }
  }

  private Map<Long, Long> read(Counter compared) throws SwitchException {
    var whole = CounterEntry.newBuilder().setCounterId(compared.getPreamble().getId());
    Map<Long, Long> cells = new TreeMap<>();
    try {
      for (Entity cell :
          rpc.read("counter " + COUNTER, Entity.newBuilder().setCounterEntry(whole))) {
        CounterEntry entry = cell.getCounterEntry();
        cells.put(entry.getIndex().getIndex(), entry.getData().getPacketCount());
      }
    } catch (SwitchException e) {
      if (!Grpc.failedWith(e, Status.Code.UNIMPLEMENTED)) {
        throw e;
      }
    }
    return cells;
  }

  private SwitchException differentSwitch(String evidence) {
    return new SwitchException(
        "%s belongs to another switch than %s: it %s; correct switch.thrift_address"
            .formatted(sideChannel.address(), device.address(), evidence));
  }
}
