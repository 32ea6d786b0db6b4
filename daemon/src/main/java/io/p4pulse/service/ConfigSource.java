package io.p4pulse.service;

import com.google.protobuf.ByteString;
import io.p4pulse.assembly.Configs;
import io.p4pulse.assembly.EngineChoice;
import io.p4pulse.assembly.HeapNeed;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.Engine;
import io.p4pulse.config.YamlText;
import io.p4pulse.exact.EngineSettings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The config with which the daemon started, and what is needed to read it again.
 *
 * @param path the config file, or null if there is no file that can be read again
 * @param isForCapture whether {@code --capture} or {@code --interface} replaces the config's switch
 * @param flags the config keys that the command line sets
 * @param engine the engine that runs until the daemon stops
 */
record ConfigSource(
    ConfigFile file,
    @Nullable Path path,
    ByteString content,
    boolean isForCapture,
    Map<String, String> flags,
    Engine engine) {
  /** Reads the config at startup. Without a file, every key has its default. */
  static ConfigSource read(@Nullable Path path, boolean isForCapture, Map<String, String> flags)
      throws ConfigException {
    byte[] content = path == null ? new byte[0] : YamlText.read(path);
    ConfigFile file = parse(path, content, isForCapture, flags);
    Engine engine = EngineChoice.forDaemon(file, isForCapture);
    check(file, engine);
    return new ConfigSource(
        file,
        path != null && Files.isRegularFile(path) ? path : null,
        ByteString.copyFrom(content),
        isForCapture,
        flags,
        engine);
  }

  /** Parses the config for a reload, which cannot change the engine. */
  ConfigFile parse(byte[] newContent) throws ConfigException {
    ConfigFile wanted = parse(path, newContent, isForCapture, flags);
    Engine named = wanted.config().section(Engine.class);
    wanted
        .lines()
        .require(named == Engine.AUTO || named == engine, "engine", LiveConfig.NEEDS_RESTART);
    check(wanted, engine);
    // The tracked connections may already fill the heap that the new config would need.
    if (engine == Engine.EXACT
        && 3 * new HeapNeed(wanted, engine).bytesForFlows() < 2 * bytesForFlows()) {
      throw wanted
          .lines()
          .error(
              "",
              "this config leaves much less memory for tracking connections, so "
                  + LiveConfig.NEEDS_RESTART);
    }
    return wanted;
  }

  /** Returns the exact engine's settings for the initial config or for a reloaded one. */
  EngineSettings exactSettings(Config config) {
    return EngineChoice.settings(config, config.prefixes(), bytesForFlows());
  }

  private long bytesForFlows() {
    return new HeapNeed(file, engine).bytesForFlows();
  }

  private static ConfigFile parse(
      @Nullable Path path, byte[] content, boolean isForCapture, Map<String, String> flags)
      throws ConfigException {
    ConfigFile file = Configs.parse(path, content, flags);
    return isForCapture ? file.onEmbeddedSwitch() : file;
  }

  private static void check(ConfigFile file, Engine engine) throws ConfigException {
    if (engine == Engine.EXACT) {
      EngineChoice.checkForExact(file);
    }
    new HeapNeed(file, engine).check();
  }
}
