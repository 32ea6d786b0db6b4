package io.p4pulse.assembly;

import com.fasterxml.jackson.annotation.JsonCreator;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.KeyLines;
import io.p4pulse.config.NamesFile;
import io.p4pulse.config.Section;
import io.p4pulse.health.AsnDatabase;
import io.p4pulse.health.Directory;
import io.p4pulse.measure.Network;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The config keys {@code names} and {@code asn_database}, which apply to both engines. */
final class NameSections {
  record Names(@Nullable String file) {}

  record Database(String file) {
    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    Database {}
  }

  static final List<Section> SECTIONS =
      List.of(
          new Section("names", Names.class, "file:"),
          new Section("asn_database", Database.class, "''"));

  private interface FileReader<T> {
    T read(Path file) throws IOException;
  }

  private NameSections() {}

  /**
   * Reads both files. If a group and the names file have the same prefix, the name from the file is
   * used.
   */
  static Directory read(Config config, KeyLines lines) throws ConfigException {
    Map<Network, String> names = new HashMap<>();
    config
        .groups()
        .forEach(group -> group.prefixes().forEach(prefix -> names.put(prefix, group.name())));
    String file = config.section(Names.class).file();
    if (file != null) {
      names.putAll(
          read(
              file,
              "names.file",
              lines,
              path ->
                  NamesFile.read(path, warning -> lines.warn("names.file", file + " " + warning))));
    }
    String database = config.section(Database.class).file();
    return new Directory(
        names,
        database.isBlank() ? null : read(database, "asn_database", lines, AsnDatabase::read));
  }

  private static <T> T read(String file, String key, KeyLines lines, FileReader<T> reader)
      throws ConfigException {
    try {
      lines.addFile(Path.of(file));
      return reader.read(Path.of(file));
    } catch (IOException | InvalidPathException e) {
      throw lines.error(key, file + " " + e.getMessage());
    }
  }
}
