package io.p4pulse.target.p4runtime;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.p4pulse.proto.p4runtime.DigestList;
import io.p4pulse.proto.p4runtime.P4Data;
import io.p4pulse.proto.p4runtime.P4StructLike;
import io.p4pulse.proto.p4runtime.StreamMessageResponse;
import io.p4pulse.target.DigestBatch;
import java.io.IOException;
import java.io.InputStream;

/**
 * Decodes the messages of a StreamChannel. Digests are decoded directly into a {@link DigestBatch},
 * because creating protobuf objects for each member would be most of the agent's work in a flood of
 * digests.
 */
final class StreamDecoder implements MethodDescriptor.Marshaller<StreamDecoder.Message> {
  private static final int DIGEST = nested(StreamMessageResponse.DIGEST_FIELD_NUMBER);
  private static final int DIGEST_ID = DigestList.DIGEST_ID_FIELD_NUMBER << 3;
  private static final int LIST_ID = DigestList.LIST_ID_FIELD_NUMBER << 3;
  private static final int DATA = nested(DigestList.DATA_FIELD_NUMBER);
  private static final int STRUCT = nested(P4Data.STRUCT_FIELD_NUMBER);
  private static final int MEMBER = nested(P4StructLike.MEMBERS_FIELD_NUMBER);
  private static final int BITSTRING = nested(P4Data.BITSTRING_FIELD_NUMBER);

  sealed interface Message {}

  /** A list of digests. {@code rejected} counts the items that were not structs. */
  record Digests(int id, long listId, DigestBatch batch, int rejected) implements Message {}

  record Other(StreamMessageResponse response) implements Message {}

  @Override
  public Message parse(InputStream stream) {
    try {
      byte[] bytes = stream.readAllBytes();
      CodedInputStream in = CodedInputStream.newInstance(bytes);
      if (in.readTag() == DIGEST && in.readRawVarint32() == bytes.length - in.getTotalBytesRead()) {
        return digests(in, bytes);
      }
      StreamMessageResponse response = StreamMessageResponse.parseFrom(bytes);
      byte[] list = response.getDigest().toByteArray();
      return response.hasDigest()
          ? digests(CodedInputStream.newInstance(list), list)
          : new Other(response);
    } catch (IOException e) {
      throw Status.INTERNAL
          .withDescription("a malformed message")
          .withCause(e)
          .asRuntimeException();
    }
  }

  @Override
  public InputStream stream(Message message) {
    throw new UnsupportedOperationException("a client only reads these");
  }

  private static Digests digests(CodedInputStream in, byte[] bytes) throws IOException {
    DigestBatch batch = new DigestBatch(bytes.length);
    int id = 0;
    long listId = 0;
    int rejected = 0;
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      if (tag == DIGEST_ID) {
        id = in.readUInt32();
      } else if (tag == LIST_ID) {
        listId = in.readUInt64();
      } else if (tag == DATA) {
        rejected += readSample(in, bytes, batch) ? 0 : 1;
      } else {
        in.skipField(tag);
      }
    }
    return new Digests(id, listId, batch, rejected);
  }

  private static boolean readSample(CodedInputStream in, byte[] bytes, DigestBatch batch)
      throws IOException {
    int outer = in.pushLimit(in.readRawVarint32());
    boolean isStruct = false;
    while (seek(in, STRUCT)) {
      if (!isStruct) {
        batch.startDigest();
        isStruct = true;
      }
      int sample = in.pushLimit(in.readRawVarint32());
      while (seek(in, MEMBER)) {
        readMember(in, bytes, batch);
      }
      in.popLimit(sample);
    }
    in.popLimit(outer);
    return isStruct;
  }

  // A member that is not a bit string is read as 0.
  private static void readMember(CodedInputStream in, byte[] bytes, DigestBatch batch)
      throws IOException {
    int outer = in.pushLimit(in.readRawVarint32());
    int start = 0;
    int length = 0;
    while (seek(in, BITSTRING)) {
      length = in.readRawVarint32();
      start = in.getTotalBytesRead();
      in.skipRawBytes(length);
    }
    batch.addMember(bytes, start, length);
    in.popLimit(outer);
  }

  private static boolean seek(CodedInputStream in, int wanted) throws IOException {
    int tag = in.readTag();
    for (; tag != 0 && tag != wanted; tag = in.readTag()) {
      in.skipField(tag);
    }
    return tag != 0;
  }

  private static int nested(int field) {
    return field << 3 | WireFormat.WIRETYPE_LENGTH_DELIMITED;
  }
}
