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
 * Makes sure that bmv2's Thrift port leads to the same switch as its P4Runtime address. Nothing in
 * either protocol says so, so it compares what both can read. It writes nothing.
 */
final class SideChannelCheck {
  private static final String COUNTER = "arrivals";
  // Fewer could fall into the same cells of two switches by chance.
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

  /** It needs no program, so it comes before an install. */
  void compareDevices() throws SwitchException {
    Optional<Long> id = sideChannel.deviceId();
    if (id.isPresent() && id.get() != device.id()) {
      throw new SwitchException(
          "%s is device %d, but switch.device_id is %d; mend that, or switch.thrift_address"
              .formatted(sideChannel.address(), id.get(), device.id()));
    }
  }

  @SuppressWarnings("deprecation") // MD5 is what bmv2 gives.
  void comparePrograms(P4Info running) throws SwitchException {
    ByteString config = rpc.deviceConfig();
    Optional<HashCode> found = sideChannel.programMd5();
    // Older controllers wrap the JSON in a message, which bmv2 takes off before it hashes.
    boolean isJson = config.toStringUtf8().stripLeading().startsWith("{");
    if (isJson
        && found.isPresent()
        && !found.get().equals(Hashing.md5().hashBytes(config.toByteArray()))) {
      throw another("runs another program");
    }
    counter =
        running.getCountersList().stream()
            .filter(each -> P4InfoIndex.isNamed(each.getPreamble(), "measurements." + COUNTER))
            .findFirst()
            .orElse(null);
    compareTraffic();
  }

  /** Two idle switches look alike, so call it at each poll. Once it is sure it reads no more. */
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
        throw another("has seen other packets");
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

  private SwitchException another(String evidence) {
    return new SwitchException(
        "%s belongs to another switch than %s: it %s; mend switch.thrift_address"
            .formatted(sideChannel.address(), device.address(), evidence));
  }
}
