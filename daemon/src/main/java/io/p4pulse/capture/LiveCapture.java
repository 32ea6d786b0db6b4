package io.p4pulse.capture;

import static java.util.Objects.requireNonNull;

import io.p4pulse.Internal;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Captures frames from a network interface. The capturing is done by a child process, tcpdump or
 * dumpcap, which is restarted if it exits.
 */
public final class LiveCapture {
  private static final Logger LOG = LoggerFactory.getLogger(LiveCapture.class);
  // tcpdump is preferred, because it can report the packets dropped by the kernel while it runs.
  private static final List<String> PROGRAMS = List.of("tcpdump", "dumpcap");
  private static final long MIN_RESTART_DELAY_MILLIS = 250;
  private static final long MAX_RESTART_DELAY_MILLIS = 10_000;

  /**
   * The current state of the capture.
   *
   * @param problem why nothing is being captured, or null if the capture is running
   * @param kernelDrops the number of packets that the kernel dropped, or null until a child process
   *     has reported it
   */
  public record Health(@Nullable String problem, long restarts, @Nullable Long kernelDrops) {}

  private final String device;
  private final @Nullable String filter;
  private final List<Path> programs;
  private @Nullable CaptureProcess child;
  private @Nullable CaptureReader reader;
  private @Nullable Path workingProgram;
  private @Nullable String problem;
  private @Nullable Long earlierDrops;
  private long restarts;
  private long restartDelayMillis;
  private volatile boolean isClosed;

  /**
   * Looks for tcpdump and dumpcap in the folders of {@code searchPath}. The capture starts with the
   * first call of {@link #next}.
   */
  public LiveCapture(String device, @Nullable String filter, String searchPath)
      throws CaptureException {
    // tcpdump or dumpcap would interpret other names as a pipe, a file or a remote host.
    if (!device.matches("[^-/\\p{Cntrl} ][^/\\p{Cntrl} ]*") || device.startsWith("TCP@")) {
      throw new CaptureException("'" + device + "' is not the name of a network interface");
    }
    this.device = device;
    this.filter = filter;
    programs =
        PROGRAMS.stream()
            .flatMap(
                name ->
                    Stream.of(searchPath.split(File.pathSeparator))
                        .filter(folder -> !folder.isEmpty())
                        .map(folder -> Path.of(folder, name))
                        .filter(Files::isExecutable)
                        .limit(1))
            .toList();
    if (programs.isEmpty()) {
      throw new CaptureException(name() + ": needs tcpdump or dumpcap, and neither is on PATH");
    }
  }

  public String name() {
    return "interface " + device;
  }

  /**
   * Waits for the next frame, and returns false once the capture has been closed. An exception is
   * thrown only if the first start fails. After a later failure, the child process is restarted.
   */
  public boolean next(Frame frame) throws CaptureException, InterruptedException {
    if (workingProgram == null) {
      startFirst();
    }
    while (!isClosed) {
      try {
        if (reader == null) {
          Thread.sleep(restartDelayMillis);
          start(requireNonNull(workingProgram));
        }
        if (requireNonNull(reader).next(frame)) {
          restartDelayMillis = 0;
          return true;
        }
        onChildEnded("the output of the capture program ended");
      } catch (CaptureException e) {
        onChildEnded(String.valueOf(e.getMessage()));
      }
    }
    return false;
  }

  /** Returns the current state. May be called from any thread. */
  public synchronized Health health() {
    return new Health(problem, restarts, drops());
  }

  /**
   * Returns the reason why packets dropped by the kernel cannot be counted at present, or empty if
   * they can. May be called from any thread.
   */
  @Internal
  public synchronized Optional<String> whyNoDrops() {
    return child == null ? Optional.empty() : child.whyNoDrops();
  }

  /** Stops the capture. May be called from any thread. */
  public synchronized void close() {
    isClosed = true;
    if (child != null) {
      child.stop();
    }
  }

  // Tries each program in turn, because only one of them may have the privilege to capture.
  private void startFirst() throws CaptureException, InterruptedException {
    List<String> failures = new ArrayList<>();
    for (Path program : programs) {
      try {
        start(program);
        workingProgram = program;
        return;
      } catch (CaptureException e) {
        failures.add(name() + ": " + endChild(String.valueOf(e.getMessage())));
      }
    }
    throw new CaptureException(failures, false);
  }

  private void start(Path program) throws CaptureException {
    CaptureProcess started;
    synchronized (this) {
      if (isClosed) {
        throw new CaptureException("the capture was stopped");
      }
      started = new CaptureProcess(program, device, filter);
      child = started;
    }
    reader = new CaptureReader("the output of " + started.name(), started.output());
    synchronized (this) {
      restarts += problem == null ? 0 : 1;
      problem = null;
    }
  }

  private void onChildEnded(String defaultReason) throws InterruptedException {
    String reason = name() + ": " + endChild(defaultReason) + "; restarting the capture";
    restartDelayMillis =
        Math.min(
            MAX_RESTART_DELAY_MILLIS, Math.max(MIN_RESTART_DELAY_MILLIS, 2 * restartDelayMillis));
    synchronized (this) {
      if (!isClosed && !reason.equals(problem)) {
        LOG.warn("{}", reason);
      }
      problem = reason;
    }
  }

  private String endChild(String defaultReason) throws InterruptedException {
    reader = null;
    String reason = child == null ? defaultReason : child.awaitEnd(defaultReason);
    synchronized (this) {
      earlierDrops = drops();
      child = null;
    }
    return reason;
  }

  private @Nullable Long drops() {
    Long currentDrops = child == null ? null : child.drops();
    if (currentDrops == null || earlierDrops == null) {
      return currentDrops == null ? earlierDrops : currentDrops;
    }
    return currentDrops + earlierDrops;
  }
}
