package io.p4pulse.testing;

import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Long lists of prefixes. */
public final class PrefixLists {
  private PrefixLists() {}

  /** The address of a host in the prefix with this number. */
  private static String hostIn(int number) {
    return network(number) + 1;
  }

  /** Every other /24 from 32.0.0.0 up, so that no two could be merged. */
  public static Path write(Path file, int count) throws IOException {
    return Files.write(file, IntStream.range(0, count).mapToObj(i -> network(i) + "0/24").toList());
  }

  private static String network(int number) {
    return "%d.%d.%d.".formatted(32 + (number >> 15), number >> 7 & 255, 2 * number & 255);
  }

  /**
   * A round trip from a host in the last of {@code count} prefixes to one in the first, and one
   * from outside.
   */
  public static List<Wire> probes(int count) {
    List<Wire> frames = new ArrayList<>();
    Endpoint server = Script.endpoint(hostIn(0), 443);
    for (String host : List.of(hostIn(count - 1), hostIn(count))) {
      Endpoint client = Script.endpoint(host, 40_000);
      frames.add(Script.tcp(0, client, server, new Tcp(0, 1, Tcp.ACK, 10)));
      frames.add(Script.tcp(1000, server, client, new Tcp(1, 10, Tcp.ACK, 0)));
    }
    return frames;
  }

  /** The file as the local networks, and as a group. */
  public static String config(Path file) {
    return "local_networks: {file: '%s'}\ngroups: {name: listed, prefixes: {file: '%1$s'}}\n"
        .formatted(file);
  }
}
