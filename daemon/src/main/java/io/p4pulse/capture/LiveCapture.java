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

/** Frames from a network interface, through a capturing child that is restarted when it dies. */
public final class LiveCapture {
  private static final Logger LOG = LoggerFactory.getLogger(LiveCapture.class);
  // tcpdump comes first, because it can tell the kernel's drops while it runs.
  private static final List<String> PROGRAMS = List.of("tcpdump", "dumpcap");
  private static final long SHORTEST_PAUSE_MILLIS = 250;
  private static final long LONGEST_PAUSE_MILLIS = 10_000;

  /**
   * How it goes.
   *
   * @param problem why nothing is captured now
   * @param kernelDrops null until a child has told them
   */
  public record Health(@Nullable String problem, long restarts, @Nullable Long kernelDrops) {}

  private final String device;
  private final @Nullable String filter;
  private final List<Path> programs;
  private @Nullable CaptureChild child;
  private @Nullable CaptureReader reader;
  private @Nullable Path working;
  private @Nullable String problem;
  private @Nullable Long earlierDrops;
  private long restarts;
  private long pauseMillis;
  private volatile boolean isClosed;

  /** It starts with the first call for a frame. The programs are sought in the given folders. */
  public LiveCapture(String device, @Nullable String filter, String searchPath)
      throws CaptureException {
    // The programs would take other names for a pipe, a file or another host.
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
   * Waits for the next frame. Only a first start that fails is an error. False once it is closed.
   */
  public boolean next(Frame frame) throws CaptureException, InterruptedException {
    if (working == null) {
      startFirst();
    }
    while (!isClosed) {
      try {
        if (reader == null) {
          Thread.sleep(pauseMillis);
          start(requireNonNull(working));
        }
        if (requireNonNull(reader).next(frame)) {
          pauseMillis = 0;
          return true;
        }
        onEnd("its output ended");
      } catch (CaptureException e) {
        onEnd(String.valueOf(e.getMessage()));
      }
    }
    return false;
  }

  /** Any thread may call. */
  public synchronized Health health() {
    return new Health(problem, restarts, drops());
  }

  /** Why the kernel's drops are not known now, if they are not. Any thread may call. */
  @Internal
  public synchronized Optional<String> whyNoDrops() {
    return child == null ? Optional.empty() : child.whyNoDrops();
  }

  /** Any thread may call. */
  public synchronized void close() {
    isClosed = true;
    if (child != null) {
      child.stop();
    }
  }

  // One program may have the privilege that the other lacks.
  private void startFirst() throws CaptureException, InterruptedException {
    List<String> refusals = new ArrayList<>();
    for (Path program : programs) {
      try {
        start(program);
        working = program;
        return;
      } catch (CaptureException e) {
        refusals.add(name() + ": " + end(String.valueOf(e.getMessage())));
      }
    }
    throw new CaptureException(refusals, false);
  }

  private void start(Path program) throws CaptureException {
    CaptureChild started;
    synchronized (this) {
      if (isClosed) {
        throw new CaptureException("it was closed");
      }
      started = new CaptureChild(program, device, filter);
      child = started;
    }
    reader = new CaptureReader("the output of " + started.name(), started.output());
    synchronized (this) {
      restarts += problem == null ? 0 : 1;
      problem = null;
    }
  }

  private void onEnd(String otherwise) throws InterruptedException {
    String reason = name() + ": " + end(otherwise) + "; starting it again";
    pauseMillis = Math.min(LONGEST_PAUSE_MILLIS, Math.max(SHORTEST_PAUSE_MILLIS, 2 * pauseMillis));
    synchronized (this) {
      if (!isClosed && !reason.equals(problem)) {
        LOG.warn("{}", reason);
      }
      problem = reason;
    }
  }

  private String end(String otherwise) throws InterruptedException {
    reader = null;
    String reason = child == null ? otherwise : child.awaitEnd(otherwise);
    synchronized (this) {
      earlierDrops = drops();
      child = null;
    }
    return reason;
  }

  private @Nullable Long drops() {
    Long own = child == null ? null : child.drops();
    if (own == null || earlierDrops == null) {
      return own == null ? earlierDrops : own;
    }
    return own + earlierDrops;
  }
}
