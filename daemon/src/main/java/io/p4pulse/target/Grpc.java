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

/** What P4Runtime and BfRt share of gRPC. */
public final class Grpc {
  // A failed batch lists its updates in the trailers.
  private static final int MAX_METADATA_BYTES = 4 << 20;

  // A fixed window of flow control. To tune one costs a ping for each message.
  private static final int WINDOW_BYTES = 1 << 20;

  private Grpc() {}

  /** A plaintext channel that goes straight to the switch, whatever proxy the JVM has. */
  public static ManagedChannel plainChannel(
      String host, int port, String authority, int maxMessageBytes) {
    return builder(host, port, maxMessageBytes).overrideAuthority(authority).usePlaintext().build();
  }

  /** The same under TLS. */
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

  /** Whether a failed call had this code, as a whole or in its first failed update. */
  public static boolean failedWith(SwitchException e, Status.Code code) {
    return e.getCause() != null && statusOf(e.getCause()).getCode() == code;
  }

  public static String describe(Throwable error) {
    Status status = statusOf(error);
    Throwable cause = status.getCause();
    String detail =
        cause == null ? status.getDescription() : Throwables.getRootCause(cause).getMessage();
    // Netty's epoll puts the name of its system call in front.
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
