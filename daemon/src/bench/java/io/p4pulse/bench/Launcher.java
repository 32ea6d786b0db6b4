package io.p4pulse.bench;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.Tools;
import java.nio.file.Path;

/** The checkout's launcher, as a user has it after the first minute. */
public final class Launcher {
  public static final Path PATH = Path.of("../deploy/p4pulse").toAbsolutePath();

  private Launcher() {}

  /** Builds the jar, and waits for the class archive that is made in the background. */
  public static void prepare() throws Exception {
    Await.until(
        () -> {
          // The pause leaves a core free for the background job.
          Thread.sleep(2000);
          return Tools.run("", "env", "JAVA_OPTS=-XX:+PrintCommandLineFlags", PATH, "--version");
        },
        flags -> flags.contains("SharedArchiveFile"));
  }
}
