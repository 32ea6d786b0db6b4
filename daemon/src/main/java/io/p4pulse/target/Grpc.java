package io.p4pulse.target;

import com.google.common.base.Throwables;
import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.protobuf.StatusProto;
import java.net.InetSocketAddress;
import java.util.List;

/** The gRPC channel setup and error handling that the P4Runtime and BfRt clients share. */
public final class Grpc {
  // The trailers of a failed batch list the outcome of each update, so they can be large.
  private static final int MAX_METADATA_BYTES = 4 << 20;

  // The flow control window is fixed, because automatic tuning costs a ping for each message.
  private static final int WINDOW_BYTES = 1 << 20;

  private Grpc() {}

  /** Opens a plaintext channel directly to the switch, ignoring the JVM's proxy settings. */
  public static ManagedChannel plainChannel(
      String host, int port, String authority, int maxMessageBytes) {
    return builder(host, port, maxMessageBytes).overrideAuthority(authority).usePlaintext().build();
  }

  /** Like {@link #plainChannel}, but with TLS. */
  public static ManagedChannel secureChannel(
      String host, int port, ClientTls tls, int maxMessageBytes) {
    return tls.secure(builder(host, port, maxMessageBytes), host).build();
  }

  private static NettyChannelBuilder builder(String host, int port, int maxMessageBytes) {
    return NettyChannelBuilder.forAddress(new InetSocketAddress(host, port))
        .disableRetry()
        .flowControlWindow(WINDOW_BYTES)
        .maxInboundMessageSize(maxMessageBytes)
        .maxInboundMetadataSize(MAX_METADATA_BYTES);
  }

  /**
   * Whether a call failed with this status code. For a batch, the code of the first failed update
   * counts.
   */
  public static boolean failedWith(SwitchException e, Status.Code code) {
    return e.getCause() != null && statusOf(e.getCause()).getCode() == code;
  }

  public static String describe(Throwable error) {
    Status status = statusOf(error);
    Throwable cause = status.getCause();
    String detail =
        cause == null ? status.getDescription() : Throwables.getRootCause(cause).getMessage();
    // Netty's epoll transport starts its message with the name of the system call, which is
    // removed.
    return detail == null || detail.isEmpty()
        ? status.getCode().toString()
        : status.getCode() + ": " + detail.replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", "");
  }

  // A batch fails as UNKNOWN, with the outcomes of its updates in the details. Both protocols have
  // the code and the message in the same fields.
  private static Status statusOf(Throwable error) {
    com.google.rpc.Status whole = StatusProto.fromThrowable(error);
    for (Any detail : whole == null ? List.<Any>of() : whole.getDetailsList()) {
      try {
        var outcome = io.p4pulse.proto.p4runtime.Error.parseFrom(detail.getValue());
        if (outcome.getCanonicalCode() != Status.Code.OK.value()) {
          return Status.fromCodeValue(outcome.getCanonicalCode())
              .withDescription(outcome.getMessage());
        }
      } catch (InvalidProtocolBufferException e) {
        break;
      }
    }
    return Status.fromThrowable(error);
  }
}
