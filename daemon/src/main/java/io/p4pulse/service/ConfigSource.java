package io.p4pulse.service;

import com.google.protobuf.ByteString;
import io.p4pulse.assembly.Configs;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.YamlText;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The config that a daemon starts with, and where it came from.
 *
 * @param path null if there is no file that could be read again
 */
record ConfigSource(ConfigFile file, @Nullable Path path, ByteString content) {
  /** Without a file, every key has its default. */
  static ConfigSource read(@Nullable Path path) throws ConfigException {
    byte[] content = path == null ? new byte[0] : YamlText.read(path);
    return new ConfigSource(
        Configs.parse(path == null ? "defaults" : path.toString(), content),
        path != null && Files.isRegularFile(path) ? path : null,
        ByteString.copyFrom(content));
  }
}
