package io.p4pulse.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;

/** Long lists of prefixes. */
public final class PrefixLists {
  private PrefixLists() {}

  /** The address of a host in the prefix with this number. */
  public static String hostIn(int number) {
    return network(number) + 1;
  }

  /** Every other /24 from 32.0.0.0 up, so that no two could be merged. */
  public static Path write(Path file, int count) throws IOException {
    return Files.write(file, IntStream.range(0, count).mapToObj(i -> network(i) + "0/24").toList());
  }

  private static String network(int number) {
    return "%d.%d.%d.".formatted(32 + (number >> 15), number >> 7 & 255, 2 * number & 255);
  }
}
