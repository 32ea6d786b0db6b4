package io.p4pulse.target.p4runtime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.TextFormat;
import io.p4pulse.proto.p4info.P4Info;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;

/** A compiled P4 program. */
public record Program(P4Info p4Info, ByteString deviceConfig) {
  private static final String RESOURCES = "/p4pulse/bmv2/";
  // The top two bytes of the cookie are "p4". They distinguish a program that any release of
  // p4pulse installed from other programs.
  private static final long COOKIE_MARK = 0x7034;
  private static final int COOKIE_HASH_BITS = 48;
  private static final int MAX_P4INFO_BYTES = 64 << 20;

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

  /** Reads a P4Info as p4c writes it, in text or in binary. */
  public static P4Info readP4Info(Path file) throws IOException {
    if (Files.size(file) > MAX_P4INFO_BYTES) {
      throw new IOException("larger than " + (MAX_P4INFO_BYTES >> 20) + " MiB");
    }
    byte[] content = Files.readAllBytes(file);
    P4Info.Builder p4Info = P4Info.newBuilder();
    try {
      TextFormat.Parser.newBuilder()
          .setAllowUnknownFields(true)
          .build()
          .merge(new String(content, UTF_8).replaceFirst("^\uFEFF", ""), p4Info);
      return p4Info.build();
    } catch (TextFormat.ParseException notText) {
      try {
        return P4Info.parseFrom(content);
      } catch (InvalidProtocolBufferException notBinary) {
        throw notText;
      }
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

  /**
   * The bmv2 JSON with a random field added, so that its MD5 hash distinguishes this switch from
   * all other switches.
   */
  ByteString markedDeviceConfig() {
    return deviceConfig.startsWith(ByteString.copyFromUtf8("{\""))
        ? ByteString.copyFromUtf8("{\"p4pulse_install\":\"" + UUID.randomUUID() + "\",")
            .concat(deviceConfig.substring(1))
        : deviceConfig;
  }

  /**
   * Whether the other program has the table that turns on at least one of this program's
   * measurements.
   */
  boolean sharesSettingsWith(P4Info other) {
    P4InfoIndex index = new P4InfoIndex(other);
    return p4Info.getTablesList().stream()
        .map(table -> table.getPreamble().getName().replaceFirst(".*\\.(\\w+\\.\\w+)$", "$1"))
        .filter(name -> name.endsWith(".settings") || name.equals("rodic.members"))
        .anyMatch(index::hasTable);
  }

  long cookie() {
    Hasher hasher = Hashing.sha256().newHasher().putBytes(p4Info.toByteArray());
    deviceConfig.asReadOnlyByteBufferList().forEach(hasher::putBytes);
    long hash = hasher.hash().asLong();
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
