package io.p4pulse.capture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One child process of tcpdump or dumpcap. The process writes a capture to its standard output.
 * This class reads the standard error of the process for error messages and for the number of
 * packets that the kernel dropped.
 */
final class CaptureProcess {
  // This length is enough for the headers of a packet inside two nested tunnels.
  private static final String SNAP_LENGTH = "512";
  private static final int BUFFER_MIB = 16;
  private static final long SECONDS_BETWEEN_COUNTS = 2;
  private static final int MAX_ERROR_LINES = 3;
  private static final Pattern DROP_COUNT_LINE =
      Pattern.compile(
          "([0-9]{1,18}) packets? dropped by kernel|received/dropped on interface .*:"
              + " [0-9]+/([0-9]{1,18})");
  private static final Pattern INFORMATIONAL_LINE =
      Pattern.compile(
          ".*(listening on|Capturing on|File: |data link type|packets?"
              + " (captured|received|dropped)|Packets).*|\\s*");

  private final Path program;
  private final String name;
  private final Process process;
  private final Thread stderrReader;
  private final List<String> errorLines = new ArrayList<>();
  private volatile @Nullable Long drops;
  private volatile boolean reportsDropsOnlyOnExit;

  /**
   * Starts the program. The device and the filter are passed as arguments, and are never
   * interpreted by a shell.
   */
  CaptureProcess(Path program, String device, @Nullable String filter) throws CaptureException {
    this.program = program;
    name = String.valueOf(program.getFileName());
    boolean isTcpdump = name.equals("tcpdump");
    reportsDropsOnlyOnExit = !isTcpdump;
    List<String> command =
        new ArrayList<>(List.of(program.toString(), "-i", device, "-s", SNAP_LENGTH, "-w", "-"));
    command.addAll(
        List.of(
            isTcpdump ? "-U" : "-q",
            "-B",
            String.valueOf(isTcpdump ? BUFFER_MIB * 1024 : BUFFER_MIB)));
    if (filter != null) {
      command.addAll(List.of(isTcpdump ? "--" : "-f", filter));
    }
    try {
      process = new ProcessBuilder(command).start();
      process.getOutputStream().close();
    } catch (IOException e) {
      throw new CaptureException(String.valueOf(e.getMessage()));
    }
    stderrReader = startDaemonThread(this::readStderr, "capture-log");
  }

  String name() {
    return name;
  }

  InputStream output() {
    return new PacedPipe(process.getInputStream());
  }

  /**
   * Returns the number of packets that the kernel dropped because its buffer was full, or null if
   * the process has not reported that number yet.
   */
  @Nullable Long drops() {
    return drops;
  }

  /**
   * Returns the reason why drops cannot be counted while the process runs, or empty if they can.
   */
  Optional<String> whyNoDrops() {
    return reportsDropsOnlyOnExit
        ? Optional.of(
            name
                + " reports packets dropped by the kernel only when it exits, so drops may go"
                + " unnoticed; tcpdump 4.99.2 or later reports them while it runs")
        : Optional.empty();
  }

  // Process.destroy would close the pipes before the final messages of the process have been read.
  void stop() {
    process.toHandle().destroy();
  }

  /**
   * Waits for the process to exit, kills it after one second, and returns a message that says why
   * it ended. If the process had to be killed, the message gives {@code cause} as the reason.
   */
  String awaitEnd(String cause) throws InterruptedException {
    boolean isKilled = !process.waitFor(1, TimeUnit.SECONDS);
    if (isKilled) {
      process.toHandle().destroyForcibly();
    }
    int code = process.waitFor();
    stderrReader.join(TimeUnit.SECONDS.toMillis(1));
    process.destroy();
    synchronized (errorLines) {
      return (isKilled ? cause : name + " ended with status " + code)
          + (errorLines.isEmpty() ? "" : ": " + String.join(" ", errorLines));
    }
  }

  private void readStderr() {
    try (BufferedReader lines =
        new BufferedReader(new InputStreamReader(process.getErrorStream(), UTF_8))) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        onLine(line);
      }
    } catch (IOException e) {
      // The process has ended. The reader of the capture notices this when the output ends.
    }
  }

  private void onLine(String line) {
    Matcher count = DROP_COUNT_LINE.matcher(line);
    if (count.find()) {
      drops = Long.valueOf(count.group(1) != null ? count.group(1) : count.group(2));
    } else if (line.startsWith("tcpdump: listening on")) {
      startDaemonThread(this::requestCountsPeriodically, "capture-counts");
    } else if (!INFORMATIONAL_LINE.matcher(line).matches()) {
      synchronized (errorLines) {
        if (errorLines.size() < MAX_ERROR_LINES) {
          errorLines.add(line.strip());
        }
      }
    }
  }

  // tcpdump prints its packet counts on SIGUSR1. Java cannot send that signal, so a shell sends it.
  // The only variable part of the shell command is the process id.
  private void requestCountsPeriodically() {
    try {
      reportsDropsOnlyOnExit = !TcpdumpVersion.handlesSigusr1Safely(program);
      while (!reportsDropsOnlyOnExit
          && !process.waitFor(SECONDS_BETWEEN_COUNTS, TimeUnit.SECONDS)) {
        new ProcessBuilder("/bin/sh", "-c", "kill -USR1 " + process.pid())
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start()
            .waitFor();
      }
    } catch (IOException | InterruptedException e) {
      reportsDropsOnlyOnExit = true;
    }
  }

  private static Thread startDaemonThread(Runnable work, String name) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
