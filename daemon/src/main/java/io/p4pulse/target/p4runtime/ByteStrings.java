package io.p4pulse.target.p4runtime;

import com.google.protobuf.ByteString;
import io.p4pulse.proto.p4runtime.P4Data;
import java.math.BigInteger;

/**
 * Converts numbers to and from P4Runtime's encoding: unsigned, big-endian, and as short as
 * possible.
 */
public final class ByteStrings {
  private ByteStrings() {}

  public static ByteString encode(BigInteger value) {
    byte[] bytes = value.toByteArray();
    int sign = bytes.length > 1 && bytes[0] == 0 ? 1 : 0;
    return ByteString.copyFrom(bytes, sign, bytes.length - sign);
  }

  public static BigInteger decode(ByteString bytes) {
    return new BigInteger(1, bytes.toByteArray());
  }

  public static P4Data data(BigInteger value) {
    return P4Data.newBuilder().setBitstring(encode(value)).build();
  }

  /** The maximum value of a field of this width. */
  public static BigInteger allOnes(int bits) {
    return BigInteger.ONE.shiftLeft(bits).subtract(BigInteger.ONE);
  }
}
