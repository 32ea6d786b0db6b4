package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Programs and files from outside the build. */
public final class Tools {
  private static final int FIRST_PORT = 20_000;
  private static final int PORTS = 12_000;
  // Each test JVM starts its search at a different port.
  private static final AtomicInteger NEXT_PORT =
      new AtomicInteger((int) (ProcessHandle.current().pid() * 101 % PORTS));

  private Tools() {}

  /** Skips the test when the program is missing, except in CI, where it fails. */
  public static Path require(String program) {
    Optional<Path> found =
        Stream.of(System.getenv("PATH").split(File.pathSeparator))
            .map(folder -> Path.of(folder, program))
            .filter(Files::isExecutable)
            .findFirst();
    assertThat(found.isPresent() || !"true".equals(System.getenv("CI")))
        .as(program + " is on PATH")
        .isTrue();
    assumeTrue(found.isPresent(), program + " is not on PATH");
    return found.orElseThrow();
  }

  /** Skips the test unless it runs as root, as capturing needs. */
  public static void requireRoot() {
    assumeTrue(System.getProperty("user.name").equals("root"), "it needs root");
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

  /**
   * Returns a free port. It lies below the kernel's ephemeral ports, so no other socket takes it in
   * the meantime.
   */
  public static int freePort() throws IOException {
    while (true) {
      int port = FIRST_PORT + NEXT_PORT.getAndIncrement() % PORTS;
      try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        return socket.getLocalPort();
      } catch (BindException taken) {
        continue;
      }
    }
  }

  /** The folder of public captures. Skips the test when none was given. */
  public static Path captures() {
    String folder = System.getProperty("p4pulse.captures", "");
    assumeTrue(!folder.isEmpty(), "p4pulse.captures is not set");
    return Path.of(folder);
  }
}
