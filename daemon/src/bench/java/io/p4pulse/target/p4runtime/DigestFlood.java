package io.p4pulse.target.p4runtime;

import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.p4pulse.proto.p4runtime.DigestList;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.StreamMessageRequest;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;

/** A P4Runtime server on loopback that sends slow samples as fast as its client takes them. */
final class DigestFlood extends P4RuntimeGrpc.P4RuntimeImplBase {
  private static final int DIGESTS_IN_A_LIST = 256;
  private static final int PREFIXES = 1024;

  private final List<StreamMessageResponse> lists = new ArrayList<>();

  DigestFlood() {
    Random random = new Random(1);
    for (int list = 0; list < 64; list++) {
      DigestList.Builder digests = DigestList.newBuilder().setDigestId(1).setListId(list);
      for (int i = 0; i < DIGESTS_IN_A_LIST; i++) {
        var members = digests.addDataBuilder().getStructBuilder();
        long receiver = 0xffff_c600_0001L | random.nextInt(PREFIXES) << 8;
        for (long value : new long[] {1, 0xffff_0a00_0001L, receiver, 40_000, 443, 200_000_000}) {
          members.addMembers(ByteStrings.data(BigInteger.valueOf(value)));
        }
      }
      lists.add(StreamMessageResponse.newBuilder().setDigest(digests).build());
    }
  }

  @Override
  public StreamObserver<StreamMessageRequest> streamChannel(
      StreamObserver<StreamMessageResponse> responses) {
    var flow = (ServerCallStreamObserver<StreamMessageResponse>) responses;
    flow.setOnCancelHandler(() -> {});
    flow.setOnReadyHandler(
        () -> {
          for (int i = 0; flow.isReady(); i++) {
            flow.onNext(lists.get(i % lists.size()));
          }
        });
    return dropping(request -> {});
  }

  static <T> StreamObserver<T> dropping(Consumer<T> look) {
    return new StreamObserver<>() {
      @Override
      public void onNext(T message) {
        look.accept(message);
      }

      @Override
      public void onError(Throwable error) {
        // The benchmark ends its streams by closing them.
      }

      @Override
      public void onCompleted() {}
    };
  }
}
