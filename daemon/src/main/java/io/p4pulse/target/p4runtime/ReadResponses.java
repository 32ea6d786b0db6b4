package io.p4pulse.target.p4runtime;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.ExtensionRegistryLite;
import com.google.protobuf.WireFormat;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.proto.p4runtime.ReadRequest;
import io.p4pulse.proto.p4runtime.ReadResponse;
import io.p4pulse.target.SwitchException;
import java.io.IOException;
import java.io.InputStream;

/**
 * Decodes the response to a read one entity at a time. A switch sends a whole table in one message,
 * and 100,000 entries take 70 MB once they are all decoded.
 */
final class ReadResponses implements MethodDescriptor.Marshaller<ByteString> {
  /** The Read call, with its responses left as bytes. */
  static final MethodDescriptor<ReadRequest, ByteString> READ =
      P4RuntimeGrpc.getReadMethod().toBuilder(
              P4RuntimeGrpc.getReadMethod().getRequestMarshaller(), new ReadResponses())
          .build();

  interface EntityReader {
    void read(Entity entity) throws SwitchException;
  }

  private ReadResponses() {}

  static void forEachEntity(ByteString response, EntityReader reader) throws SwitchException {
    CodedInputStream in = response.newCodedInput();
    try {
      for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
        if (WireFormat.getTagFieldNumber(tag) == ReadResponse.ENTITIES_FIELD_NUMBER) {
          reader.read(in.readMessage(Entity.parser(), ExtensionRegistryLite.getEmptyRegistry()));
        } else {
          in.skipField(tag);
        }
      }
    } catch (IOException e) {
      throw new SwitchException("the switch's response to a read cannot be decoded", e);
    }
  }

  @Override
  public InputStream stream(ByteString response) {
    return response.newInput();
  }

  @Override
  public ByteString parse(InputStream stream) {
    try {
      return ByteString.readFrom(stream);
    } catch (IOException e) {
      throw Status.INTERNAL.withCause(e).asRuntimeException();
    }
  }
}
