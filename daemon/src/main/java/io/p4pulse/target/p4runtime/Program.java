package io.p4pulse.target.p4runtime;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import com.google.protobuf.TextFormat;
import io.p4pulse.proto.p4info.P4Info;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.function.Supplier;

/** A compiled P4 program. */
public record Program(P4Info p4Info, ByteString deviceConfig) {
  private static final String RESOURCES = "/p4pulse/bmv2/";
  // "p4" in the top bytes tells a cookie of any p4pulse release from someone else's.
  private static final long COOKIE_MARK = 0x7034;
  private static final int COOKIE_HASH_BITS = 48;

  private static final Supplier<Program> BUNDLED = Suppliers.memoize(Program::readBundled)::get;

  /** The v1model program in the jar. */
  public static Program bundled() {
    return BUNDLED.get();
  }

  private static Program readBundled() {
    try {
      return new Program(
          TextFormat.parse(resource("p4info.txtpb").toStringUtf8(), P4Info.class),
          resource("program.json"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The same program with other register sizes. Only the software switch can run it. */
  public Program resized(Map<String, Integer> sizes) {
    P4Info.Builder resized = p4Info.toBuilder();
    for (var register : resized.getRegistersBuilderList()) {
      sizes.forEach(
          (name, size) -> {
            if (P4InfoIndex.isNamed(register.getPreamble(), name)) {
              register.setSize(size);
            }
          });
    }
    return new Program(resized.build(), deviceConfig);
  }

  long cookie() {
    long hash =
        Hashing.sha256()
            .newHasher()
            .putBytes(p4Info.toByteArray())
            .putBytes(deviceConfig.toByteArray())
            .hash()
            .asLong();
    return COOKIE_MARK << COOKIE_HASH_BITS | hash >>> (64 - COOKIE_HASH_BITS);
  }

  static boolean isFromP4pulse(long cookie) {
    return cookie >>> COOKIE_HASH_BITS == COOKIE_MARK;
  }

  private static ByteString resource(String name) throws IOException {
    try (InputStream in =
        requireNonNull(Program.class.getResourceAsStream(RESOURCES + name), name)) {
      return ByteString.readFrom(in);
    }
  }
}
