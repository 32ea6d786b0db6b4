package io.p4pulse.config;

import io.p4pulse.Internal;
import io.p4pulse.Printable;
import java.nio.file.Path;

/** A config that cannot be used. Each line of the message names the file and one cause. */
public final class ConfigException extends Exception {
  public ConfigException(String message) {
    super(message);
  }

  /** Creates an error about a whole file, without a line or a key. */
  @Internal
  public static ConfigException inFile(Path file, String reason) {
    return new ConfigException(Printable.line(file + ": " + reason));
  }
}
