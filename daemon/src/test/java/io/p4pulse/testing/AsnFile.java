package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Ints;
import com.google.common.primitives.Longs;
import com.google.common.primitives.Shorts;
import io.p4pulse.measure.Network;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * Writes a small file in MaxMind's format, version 2, with IPv4 prefixes and records of 24 bits.
 */
public final class AsnFile {
  private static final int STRING = 2;
  private static final int UINT16 = 5;
  private static final int UINT32 = 6;
  private static final int MAP = 7;
  private static final int UINT64 = 9;
  private static final int ARRAY = 11;
  private static final int SEPARATOR_BYTES = 16;

  // A branch is 0 if it is empty, the number of a node, or else -1 less the offset of its data.
  private final List<int[]> nodes = new ArrayList<>(List.of(new int[2]));
  private final ByteArrayOutputStream data = new ByteArrayOutputStream();

  /** The prefixes must not overlap. */
  public AsnFile with(String prefix, long number, String organisation) {
    return with(
        prefix,
        Map.of(
            "autonomous_system_number",
            (int) number,
            "autonomous_system_organization",
            organisation));
  }

  public AsnFile with(String prefix, Map<String, Object> fields) {
    Network network = Network.parse(prefix);
    int lastBit = Network.BITS - network.length();
    int[] node = nodes.get(0);
    for (int bit = Integer.SIZE - 1; bit > lastBit; bit--) {
      int branch = network.address().testBit(bit) ? 1 : 0;
      if (node[branch] == 0) {
        node[branch] = nodes.size();
        nodes.add(new int[2]);
      }
      node = nodes.get(node[branch]);
    }
    node[network.address().testBit(lastBit) ? 1 : 0] = -1 - data.size();
    encode(fields, data);
    return this;
  }

  public Path write(Path file) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    for (int[] node : nodes) {
      for (int branch : node) {
        int value =
            branch > 0 ? branch : nodes.size() + (branch == 0 ? 0 : SEPARATOR_BYTES - 1 - branch);
        out.write(Ints.toByteArray(value), 1, 3);
      }
    }
    out.writeBytes(new byte[SEPARATOR_BYTES]);
    data.writeTo(out);
    out.writeBytes(HexFormat.of().parseHex("abcdef"));
    out.writeBytes("MaxMind.com".getBytes(UTF_8));
    encode(
        Map.of(
            "node_count",
            nodes.size(),
            "record_size",
            (short) 24,
            "ip_version",
            (short) 4,
            "database_type",
            "Test",
            "languages",
            List.of(),
            "description",
            Map.of(),
            "binary_format_major_version",
            (short) 2,
            "binary_format_minor_version",
            (short) 0,
            "build_epoch",
            1L),
        out);
    return Files.write(file, out.toByteArray());
  }

  private static void encode(Object value, ByteArrayOutputStream out) {
    if (value instanceof Map<?, ?> map) {
      begin(MAP, map.size(), out);
      map.forEach((key, each) -> List.of(key, each).forEach(part -> encode(part, out)));
    } else if (value instanceof List<?>) {
      begin(ARRAY, 0, out);
    } else {
      byte[] bytes =
          value instanceof Short number
              ? Shorts.toByteArray(number)
              : value instanceof Integer number
                  ? Ints.toByteArray(number)
                  : value instanceof Long number
                      ? Longs.toByteArray(number)
                      : value.toString().getBytes(UTF_8);
      begin(
          value instanceof String
              ? STRING
              : Map.of(2, UINT16, 4, UINT32, 8, UINT64).get(bytes.length),
          bytes.length,
          out);
      out.writeBytes(bytes);
    }
  }

  private static void begin(int type, int size, ByteArrayOutputStream out) {
    out.write((type > MAP ? 0 : type << 5) | Math.min(size, 29));
    if (type > MAP) {
      out.write(type - MAP);
    }
    if (size >= 29) {
      out.write(size - 29);
    }
  }
}
