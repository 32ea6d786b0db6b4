package io.p4pulse.service;

import com.google.protobuf.ByteString;
import io.p4pulse.assembly.Configs;
import io.p4pulse.assembly.HeapNeed;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.YamlText;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The config that a daemon starts with, and how to read it again.
 *
 * @param path null if there is no file that could be read again
 * @param isForCapture whether {@code --capture} puts the embedded switch in the place of the
 *     config's
 */
record ConfigSource(
    ConfigFile file, @Nullable Path path, ByteString content, boolean isForCapture) {
  /** Without a file, every key has its default. */
  static ConfigSource read(@Nullable Path path, boolean isForCapture) throws ConfigException {
    byte[] content = path == null ? new byte[0] : YamlText.read(path);
    return new ConfigSource(
        parse(path, content, isForCapture),
        path != null && Files.isRegularFile(path) ? path : null,
        ByteString.copyFrom(content),
        isForCapture);
  }

  ConfigFile parse(byte[] newContent) throws ConfigException {
    return parse(path, newContent, isForCapture);
  }

  private static ConfigFile parse(@Nullable Path path, byte[] content, boolean isForCapture)
      throws ConfigException {
    ConfigFile file = Configs.parse(path == null ? "defaults" : path.toString(), content);
    ConfigFile used = isForCapture ? file.onEmbeddedSwitch() : file;
    new HeapNeed(used).check();
    return used;
  }
}
