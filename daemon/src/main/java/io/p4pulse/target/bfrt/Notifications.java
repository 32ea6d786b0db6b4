package io.p4pulse.target.bfrt;

import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.DigestList;
import io.p4pulse.proto.bfrt.SetForwardingPipelineConfigResponseType;
import io.p4pulse.proto.bfrt.StreamMessageResponse;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Handles the messages that the driver sends without a request: digests, and notifications that a
 * program was installed.
 */
final class Notifications {
  private record Expected(Schema.Table digest, Chip.Listener listener) {}

  private final Connection connection;
  private final BfRtConnector.Device device;
  private final DigestQueue digests;
  private final Map<Integer, Expected> listeners = new ConcurrentHashMap<>();
  private volatile CompletableFuture<Void> ownInstall = CompletableFuture.completedFuture(null);

  /** The queue is used only to count the digests that cannot be decoded. */
  Notifications(Connection connection, BfRtConnector.Device device, DigestQueue digests) {
    this.connection = connection;
    this.device = device;
    this.digests = digests;
  }

  void listen(Schema.Table digest, Chip.Listener listener) {
    listeners.put(digest.id(), new Expected(digest, listener));
  }

  /**
   * Call this method before an install. Otherwise the install would be mistaken for another
   * client's.
   */
  void expectWarmStart() {
    ownInstall = new CompletableFuture<>();
  }

  /**
   * Waits for the warm start, and returns whether the device started the program. The reply to the
   * install call does not show that.
   */
  boolean awaitWarmStart() throws SwitchException {
    boolean hasStarted = Connection.awaitCompletion(ownInstall, device.timeouts().warmStart());
    connection.checkAlive();
    return hasStarted;
  }

  void accept(StreamMessageResponse response) {
    if (response.hasDigest()) {
      receive(response.getDigest());
    } else if (response.hasSetForwardingPipelineConfigResponse()) {
      onWarmStart(
          response
              .getSetForwardingPipelineConfigResponse()
              .getSetForwardingPipelineConfigResponseType());
    }
  }

  // When a program is installed again under the same name, its clients stay connected, but their
  // rules are lost.
  private void onWarmStart(SetForwardingPipelineConfigResponseType event) {
    if (ownInstall.isDone()) {
      connection.fail("another client has installed a program on " + device.address());
    } else if (event == SetForwardingPipelineConfigResponseType.WARM_INIT_FINISHED) {
      ownInstall.complete(null);
    }
  }

  private void receive(DigestList list) {
    Expected expected = listeners.get(list.getDigestId());
    int pipe = list.getTarget().getPipeId();
    for (TableData sample : list.getDataList()) {
      List<BigInteger> members = expected == null ? List.of() : members(expected.digest(), sample);
      if (expected == null || members.isEmpty() || pipe < 0 || pipe >= Chip.MOST_PIPES) {
        digests.reject();
      } else {
        expected.listener().onDigest(pipe, members);
      }
    }
  }

  /** The members of a digest, or an empty list if any member is missing. */
  private static List<BigInteger> members(Schema.Table digest, TableData sample) {
    Map<Integer, BigInteger> values = new HashMap<>();
    for (DataField field : sample.getFieldsList()) {
      values.put(field.getFieldId(), Fields.decode(field.getStream()));
    }
    List<BigInteger> members = new ArrayList<>();
    for (Schema.Field field : digest.data()) {
      BigInteger value = values.get(field.id());
      if (value == null) {
        return List.of();
      }
      members.add(value);
    }
    return members;
  }
}
