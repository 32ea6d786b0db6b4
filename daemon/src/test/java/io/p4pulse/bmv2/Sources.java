package io.p4pulse.bmv2;

import com.google.common.hash.Hashing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The P4 sources of the checkout. */
final class Sources {
  static final Path FOLDER = Path.of("../p4src");

  private Sources() {}

  /** As the Makefile computes it. */
  static String hash() throws IOException {
    var hasher = Hashing.sha256().newHasher();
    try (Stream<Path> shared = Files.walk(FOLDER.resolve("shared"));
        Stream<Path> v1model = Files.walk(FOLDER.resolve("v1model"))) {
      for (String file :
          Stream.concat(shared, v1model)
              .map(Path::toString)
              .filter(name -> name.endsWith(".p4"))
              .sorted()
              .toList()) {
        hasher.putBytes(Files.readAllBytes(Path.of(file)));
      }
    }
    return hasher.hash().toString();
  }
}
