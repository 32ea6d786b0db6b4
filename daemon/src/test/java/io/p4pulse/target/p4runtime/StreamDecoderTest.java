package io.p4pulse.target.p4runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.StatusRuntimeException;
import io.p4pulse.proto.p4runtime.DigestList;
import io.p4pulse.proto.p4runtime.P4Data;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.target.Digest;
import io.p4pulse.target.DigestQueue;
import java.io.ByteArrayInputStream;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compares the decoded digests with the values that were encoded with protobuf's own classes. */
class StreamDecoderTest {
  // Field 15, a number.
  private static final byte[] UNKNOWN_FIELD = {0x78, 1};

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void decodesTheDigestsThatWereSent(boolean withUnknownFields) throws Exception {
    Random random = new Random(1);
    byte[] extra = withUnknownFields ? UNKNOWN_FIELD : new byte[0];
    DigestList.Builder list =
        DigestList.newBuilder().setDigestId(-7).setListId(1L << 40).mergeFrom(extra);
    List<Digest> sent = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      List<BigInteger> members =
          Stream.generate(() -> new BigInteger(random.nextInt(2000), random)).limit(i % 7).toList();
      var struct = list.addDataBuilder().mergeFrom(extra).getStructBuilder();
      for (BigInteger member : members) {
        struct.addMembers(ByteStrings.data(member).toBuilder().mergeFrom(extra));
      }
      sent.add(new Digest("any", members));
    }
    list.addData(ByteStrings.data(BigInteger.ONE)).addData(P4Data.getDefaultInstance());
    byte[] bytes =
        StreamMessageResponse.newBuilder().setDigest(list).mergeFrom(extra).build().toByteArray();

    var found = (StreamDecoder.Digests) new StreamDecoder().parse(new ByteArrayInputStream(bytes));
    DigestQueue queue = new DigestQueue();
    queue.offer("any", found.batch());
    assertThat(List.of(found.id(), found.listId(), found.rejected()))
        .isEqualTo(List.of(-7, 1L << 40, 2));
    assertThat(queue.drain()).isEqualTo(sent);
  }

  @Test
  void corruptMessagesAreRejectedWithoutACrash() {
    DigestList.Builder list = DigestList.newBuilder().setDigestId(1);
    for (int i = 0; i < 4; i++) {
      list.addDataBuilder()
          .getStructBuilder()
          .addMembers(ByteStrings.data(BigInteger.TEN))
          .addMembers(ByteStrings.data(BigInteger.TWO));
    }
    byte[] sound = StreamMessageResponse.newBuilder().setDigest(list).build().toByteArray();
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 5000; round++) {
      byte[] bytes = sound.clone();
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      try {
        if (new StreamDecoder().parse(new ByteArrayInputStream(bytes))
            instanceof StreamDecoder.Digests found) {
          DigestQueue queue = new DigestQueue();
          queue.offer("any", found.batch());
          assertThat(queue.drain()).hasSizeLessThanOrEqualTo(4);
        }
      } catch (StatusRuntimeException e) {
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(1000);
  }
}
