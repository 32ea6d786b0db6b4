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

/** One run of tcpdump or dumpcap, which writes a capture to its standard output. */
final class CaptureChild {
  // Enough for the headers in two tunnels.
  private static final String SNAP_LENGTH = "512";
  private static final int BUFFER_MIB = 16;
  private static final long SECONDS_BETWEEN_COUNTS = 2;
  private static final int KEPT_LINES = 3;
  private static final Pattern DROPS =
      Pattern.compile(
          "([0-9]{1,18}) packets? dropped by kernel|received/dropped on interface .*:"
              + " [0-9]+/([0-9]{1,18})");
  private static final Pattern CHATTER =
      Pattern.compile(
          ".*(listening on|Capturing on|File: |data link type|packets?"
              + " (captured|received|dropped)|Packets).*|\\s*");

  private final Path program;
  private final String name;
  private final Process process;
  private final Thread listener;
  private final List<String> complaints = new ArrayList<>();
  private volatile @Nullable Long drops;
  private volatile boolean countsOnlyAtTheEnd;

  /** The device and the filter are arguments, and no shell sees them. */
  CaptureChild(Path program, String device, @Nullable String filter) throws CaptureException {
    this.program = program;
    name = String.valueOf(program.getFileName());
    boolean isTcpdump = name.equals("tcpdump");
    countsOnlyAtTheEnd = !isTcpdump;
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
    listener = daemon(this::listen, "capture-log");
  }

  String name() {
    return name;
  }

  InputStream output() {
    return new PacedPipe(process.getInputStream());
  }

  /** By the kernel, for want of room. Null until the child has told them. */
  @Nullable Long drops() {
    return drops;
  }

  /** Why the drops are not known while it runs, if they are not. */
  Optional<String> whyNoDrops() {
    return countsOnlyAtTheEnd
        ? Optional.of(
            name
                + " reports the kernel's drops only when it ends, so lost packets may go unnoticed;"
                + " tcpdump 4.99.2 or later reports them while it runs")
        : Optional.empty();
  }

  // Process.destroy would close the pipes before the last words are read.
  void stop() {
    process.toHandle().destroy();
  }

  /** Ends it if need be, and says why it ended. If it had to be killed, that is the given cause. */
  String awaitEnd(String cause) throws InterruptedException {
    boolean isKilled = !process.waitFor(1, TimeUnit.SECONDS);
    if (isKilled) {
      process.toHandle().destroyForcibly();
    }
    int code = process.waitFor();
    listener.join(TimeUnit.SECONDS.toMillis(1));
    process.destroy();
    synchronized (complaints) {
      return (isKilled ? cause : name + " ended with status " + code)
          + (complaints.isEmpty() ? "" : ": " + String.join(" ", complaints));
    }
  }

  private void listen() {
    try (BufferedReader lines =
        new BufferedReader(new InputStreamReader(process.getErrorStream(), UTF_8))) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        onLine(line);
      }
    } catch (IOException e) {
      // The child is gone, and its reader learns that from the output.
    }
  }

  private void onLine(String line) {
    Matcher count = DROPS.matcher(line);
    if (count.find()) {
      drops = Long.valueOf(count.group(1) != null ? count.group(1) : count.group(2));
    } else if (line.startsWith("tcpdump: listening on")) {
      daemon(this::askForCounts, "capture-counts");
    } else if (!CHATTER.matcher(line).matches()) {
      synchronized (complaints) {
        if (complaints.size() < KEPT_LINES) {
          complaints.add(line.strip());
        }
      }
    }
  }

  // tcpdump prints them on SIGUSR1, which Java cannot send. The shell gets only a number.
  private void askForCounts() {
    try {
      countsOnlyAtTheEnd = !TcpdumpVersion.survivesSignals(program);
      while (!countsOnlyAtTheEnd && !process.waitFor(SECONDS_BETWEEN_COUNTS, TimeUnit.SECONDS)) {
        new ProcessBuilder("/bin/sh", "-c", "kill -USR1 " + process.pid())
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start()
            .waitFor();
      }
    } catch (IOException | InterruptedException e) {
      countsOnlyAtTheEnd = true;
    }
  }

  private static Thread daemon(Runnable work, String name) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
