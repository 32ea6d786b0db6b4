package io.p4pulse.softswitch;

import com.google.protobuf.Any;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import io.p4pulse.proto.p4runtime.Error;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Builds gRPC errors in the forms that the P4Runtime specification prescribes. */
final class P4RuntimeErrors {
  private P4RuntimeErrors() {}

  static StatusRuntimeException of(Status status, @Nullable String reason) {
    return status.withDescription(reason).asRuntimeException();
  }

  static StatusRuntimeException unknownDevice(long deviceId) {
    return of(Status.NOT_FOUND, "unknown device id: this switch is device " + deviceId);
  }

  /**
   * Returns the error for a batch with a failed update. Its details list the outcome of every
   * update, in order.
   */
  static StatusRuntimeException ofBatch(List<Status> outcomes) {
    var whole = com.google.rpc.Status.newBuilder().setCode(Status.Code.UNKNOWN.value());
    for (Status outcome : outcomes) {
      whole.addDetails(
          Any.pack(
              Error.newBuilder()
                  .setCanonicalCode(outcome.getCode().value())
                  .setMessage(Objects.toString(outcome.getDescription(), ""))
                  .build()));
    }
    return StatusProto.toStatusRuntimeException(whole.build());
  }
}
