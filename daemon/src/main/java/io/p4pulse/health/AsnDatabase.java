package io.p4pulse.health;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import com.google.common.net.InetAddresses;
import com.maxmind.db.Reader;
import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import io.p4pulse.snapshot.FileErrors;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A file in MaxMind's format that gives the autonomous system of an address. */
@Internal
public final class AsnDatabase {
  private static final int MAX_BYTES = 64 << 20;

  // The fields as MaxMind and DB-IP name them, and as IPinfo and others do.
  private static final List<String> NUMBER_FIELDS = List.of("autonomous_system_number", "asn");
  private static final List<String> NAME_FIELDS =
      List.of("autonomous_system_organization", "as_name", "name");
  private static final Pattern NUMBER = Pattern.compile("(?i)(?:AS)?([0-9]{1,10})");

  // Some addresses that any database of the Internet's autonomous systems has.
  private static final List<String> WELL_KNOWN = List.of("8.8.8.8", "1.1.1.1");

  private final Reader reader;
  private final HashCode content;
  private final int size;

  private AsnDatabase(byte[] bytes) throws IOException {
    reader = new Reader(new ByteArrayInputStream(bytes));
    content = Hashing.farmHashFingerprint64().hashBytes(bytes);
    size = bytes.length;
  }

  /**
   * Reads the whole file into memory, so that the file may be replaced afterwards. The message of
   * an exception is written to follow the file's path.
   */
  public static AsnDatabase read(Path file) throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw new IOException("cannot be read: " + FileErrors.describe(e), e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IOException(
          "is larger than 64 MiB, the limit for a database of autonomous systems");
    }
    AsnDatabase database;
    boolean hasOtherData;
    try {
      database = new AsnDatabase(bytes);
      hasOtherData = database.hasOtherData();
    } catch (IOException | RuntimeException e) {
      throw new IOException(
          "is damaged, or is not in MaxMind's format (.mmdb); unpack it if it is an archive", e);
    }
    if (hasOtherData) {
      throw new IOException(
          "has no autonomous systems; use an ASN database, and not one of countries or cities");
    }
    return database;
  }

  /** The bytes of heap that the database takes. */
  public int size() {
    return size;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof AsnDatabase that && content.equals(that.content);
  }

  @Override
  public int hashCode() {
    return content.hashCode();
  }

  /** Returns null if the database does not have the address, or if its entry is damaged. */
  @Nullable AutonomousSystem find(BigInteger address) {
    try {
      Map<?, ?> fields = reader.get(InetAddresses.forString(Network.format(address)), Map.class);
      return fields == null ? null : systemOf(fields);
    } catch (IOException | RuntimeException e) {
      return null;
    }
  }

  /** Reads {@code AS64500} or {@code 64500}. */
  static OptionalLong numberOf(String text) {
    Matcher number = NUMBER.matcher(text.strip());
    return number.matches()
        ? OptionalLong.of(Long.parseLong(number.group(1)))
        : OptionalLong.empty();
  }

  private boolean hasOtherData() throws IOException {
    String type = reader.getMetadata().databaseType().toLowerCase(Locale.ROOT);
    boolean hasOtherFields = false;
    for (String address : WELL_KNOWN) {
      Map<?, ?> fields = reader.get(InetAddresses.forString(address), Map.class);
      hasOtherFields |= fields != null && systemOf(fields) == null;
    }
    return !type.matches(".*(asn|isp).*") && (hasOtherFields || type.matches(".*(city|country).*"));
  }

  private static @Nullable AutonomousSystem systemOf(Map<?, ?> fields) {
    OptionalLong number = numberOf(firstOf(NUMBER_FIELDS, fields).orElse(""));
    return number.isEmpty()
        ? null
        : new AutonomousSystem(
            number.getAsLong(),
            firstOf(NAME_FIELDS, fields).map(Directory::printable).orElse(null));
  }

  private static Optional<String> firstOf(List<String> names, Map<?, ?> fields) {
    return names.stream()
        .filter(fields::containsKey)
        .map(name -> String.valueOf(fields.get(name)))
        .findFirst();
  }
}
