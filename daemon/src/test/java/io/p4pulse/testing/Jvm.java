package io.p4pulse.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.cli.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A Java program in a process of its own, on the tests' class path. */
public final class Jvm implements AutoCloseable {
  private final Process process;
  private final Path log;

  /** The words are JVM options, a main class, and its arguments. */
  public Jvm(Path log, Map<String, String> environment, Object... words) throws IOException {
    this.log = log;
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:+UseSerialGC", "-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(Cli.words(words)));
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
    builder.environment().putAll(environment);
    process = builder.start();
  }

  public static Jvm p4pulse(Path log, Map<String, String> environment, Object... arguments)
      throws IOException {
    Stream<Object> start = Stream.of("-Xmx256m", "-XX:TieredStopAtLevel=1", Main.class.getName());
    return new Jvm(log, environment, Stream.concat(start, Stream.of(arguments)).toArray());
  }

  /** A daemon that reads a capture from its standard input. Port 0 takes a free port. */
  public static Jvm daemonOnPipe(Path log, Path config, int port) throws IOException {
    return p4pulse(
        log,
        Map.of(),
        "run",
        "--config",
        config,
        "--capture",
        "-",
        "--listen",
        "127.0.0.1:" + port);
  }

  public Process process() {
    return process;
  }

  public String log() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  /** Waits until the program has logged the port on which it listens. */
  public int port() throws Exception {
    Pattern address = Pattern.compile("(Serving|P4Runtime on) \\S*1:(\\d+)\\D");
    Await.until(this::log, text -> address.matcher(text).find() || !process.isAlive());
    Matcher found = address.matcher(log());
    assertThat(found.find()).as(log()).isTrue();
    return Integer.parseInt(found.group(2));
  }

  /** The live heap of a daemon. Only every fourth full collection removes all garbage. */
  public double liveMegabytes() throws Exception {
    double least = Double.MAX_VALUE;
    for (int i = 0; i < 4; i++) {
      least = Math.min(least, megabytesAfterCollection());
    }
    return least;
  }

  private double megabytesAfterCollection() throws Exception {
    Tools.run("", Path.of(System.getProperty("java.home"), "bin", "jcmd"), process.pid(), "GC.run");
    return Scrape.of(port()).series().entrySet().stream()
            .filter(each -> each.getKey().matches("jvm_memory_used_bytes.*Tenured.*"))
            .mapToDouble(Map.Entry::getValue)
            .sum()
        / 1e6;
  }

  /** Kills the process with SIGKILL. */
  @Override
  public void close() throws InterruptedException {
    process.destroyForcibly().waitFor();
  }
}
