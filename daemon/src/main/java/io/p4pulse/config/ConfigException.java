package io.p4pulse.config;

/** A config that cannot be used. Each line of the message names the file and one cause. */
public final class ConfigException extends Exception {
  public ConfigException(String message) {
    super(message);
  }
}
