package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Programs and files from outside the build. */
public final class Tools {
  private Tools() {}

  /** Skips the test when the program is missing, except in CI, where it fails. */
  public static void require(String program) {
    boolean found =
        Stream.of(System.getenv("PATH").split(File.pathSeparator))
            .anyMatch(folder -> Files.isExecutable(Path.of(folder, program)));
    assertThat(found || !"true".equals(System.getenv("CI"))).as(program + " is on PATH").isTrue();
    assumeTrue(found, program + " is not on PATH");
  }

  /** Runs a program that must succeed, and returns all that it printed. */
  public static String run(String input, Object... command) throws Exception {
    Process process = new ProcessBuilder(Cli.words(command)).redirectErrorStream(true).start();
    try (OutputStream in = process.getOutputStream()) {
      in.write(input.getBytes(UTF_8));
    }
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  public static Process start(Path log, Object... command) throws IOException {
    return new ProcessBuilder(Cli.words(command))
        .directory(log.getParent().toFile())
        .redirectErrorStream(true)
        .redirectOutput(log.toFile())
        .start();
  }

  public static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  /** The folder of public captures. Skips the test when none was given. */
  public static Path captures() {
    String folder = System.getProperty("p4pulse.captures", "");
    assumeTrue(!folder.isEmpty(), "p4pulse.captures is not set");
    return Path.of(folder);
  }
}
