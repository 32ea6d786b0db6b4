package io.p4pulse.interpreter;

import io.p4pulse.testing.Sources;
import io.p4pulse.testing.Tools;
import java.nio.file.Path;

/** The compiler's front end. It needs make, and a p4test that can include tna.p4. */
public final class FrontEnd {
  /** The system property that turns on the tests that need it. */
  public static final String PROPERTY = "p4pulse.p4test";

  private FrontEnd() {}

  /** Returns the JSON of a profile, or of the example router. */
  public static Path compile(String program, String flags) throws Exception {
    Path build = Path.of("target/p4", Integer.toHexString(flags.hashCode())).toAbsolutePath();
    Path json = build.resolve("front-end/" + program + ".json");
    Tools.run("", "make", "-C", Sources.FOLDER, "BUILD=" + build, "P4FLAGS=" + flags, json);
    return json;
  }
}
