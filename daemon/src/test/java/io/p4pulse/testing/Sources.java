package io.p4pulse.testing;

import com.google.common.hash.Hashing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The P4 sources of the checkout. */
public final class Sources {
  public static final Path FOLDER = Path.of("../p4src");

  private Sources() {}

  /** The hash of the sources in these folders, as the Makefile computes it. */
  public static String hash(String... folders) throws IOException {
    Set<String> files = new TreeSet<>();
    for (String folder : folders) {
      try (Stream<Path> all = Files.walk(FOLDER.resolve(folder))) {
        all.map(Path::toString).filter(name -> name.endsWith(".p4")).forEach(files::add);
      }
    }
    var hasher = Hashing.sha256().newHasher();
    for (String file : files) {
      hasher.putBytes(Files.readAllBytes(Path.of(file)));
    }
    return hasher.hash().toString();
  }
}
