package io.p4pulse.capture;

import io.p4pulse.Internal;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Files, folders and pipes as one stream of frames, in the order of their times. */
public final class Captures {
  /** Work on all the frames. It may be started again, and must then start from nothing. */
  public interface Pass<T, E extends Exception> {
    T over(FrameSource frames) throws CaptureException, E;
  }

  // From the cheapest to the one that takes anything.
  private enum Sorting {
    SMALL_WINDOW,
    LARGE_WINDOW,
    DISK
  }

  /** One capture. A pipe can be read only once, and a file that a folder held may be no capture. */
  record Part(String path, boolean isPipe, boolean wasNamed) {}

  private final List<Part> parts = new ArrayList<>();
  private final ClockStepJudge judge;

  /** {@link CaptureReader#STANDARD_INPUT} is a path too. A file that is named twice counts once. */
  public Captures(List<String> paths) throws CaptureException {
    this(paths, ClockStepJudge.NONE);
  }

  /** The steps of the clock that the judge confirms are taken out of the times. */
  @Internal
  public Captures(List<String> paths, ClockStepJudge judge) throws CaptureException {
    this.judge = judge;
    Map<String, Part> found = new TreeMap<>();
    for (String path : paths) {
      if (path.equals(CaptureReader.STANDARD_INPUT) || !new File(path).isDirectory()) {
        found.put(identity(path), new Part(path, isPipe(path), true));
      } else {
        filesIn(path)
            .forEach(file -> found.putIfAbsent(identity(file), new Part(file, false, false)));
      }
    }
    parts.addAll(found.values());
  }

  public static boolean isPipe(String path) {
    File file = new File(path);
    return path.equals(CaptureReader.STANDARD_INPUT)
        || (file.exists() && !file.isFile() && !file.isDirectory());
  }

  /** In bytes; 0 if a pipe makes it unknown. */
  public long size() {
    return hasPipe() ? 0 : parts.stream().mapToLong(part -> new File(part.path()).length()).sum();
  }

  /** A capture that is nearly in order takes one pass. Any other starts again with more sorting. */
  public <T, E extends Exception> T read(Pass<T, E> pass) throws CaptureException, E {
    for (Sorting sorting : sortingsToTry()) {
      try (FrameSource frames = open(sorting, true)) {
        return pass.over(frames);
      } catch (Disorder e) {
        // The next way of sorting starts again.
      }
    }
    try (FrameSource frames = open(lastSorting(), false)) {
      return pass.over(frames);
    }
  }

  /** For a reader that cannot start again. Files are first read through, to see what they need. */
  public FrameSource open() throws CaptureException {
    for (Sorting sorting : sortingsToTry()) {
      if (suffices(sorting)) {
        return open(sorting, false);
      }
    }
    return open(lastSorting(), false);
  }

  private FrameSource open(Sorting sorting, boolean isStrict) throws CaptureException {
    Merge merge = new Merge(parts, sorting != Sorting.DISK, isStrict);
    return switch (sorting) {
      case SMALL_WINDOW -> new SortingWindow(merge, FrameHeap.SMALL, isStrict, judge);
      case LARGE_WINDOW -> new SortingWindow(merge, FrameHeap.LARGE, isStrict, judge);
      case DISK -> new DiskSort(merge);
    };
  }

  // A pipe can be read only once, so it gets no trial.
  private List<Sorting> sortingsToTry() {
    return hasPipe() ? List.of() : List.of(Sorting.SMALL_WINDOW, Sorting.LARGE_WINDOW);
  }

  private Sorting lastSorting() {
    return hasPipe() ? Sorting.LARGE_WINDOW : Sorting.DISK;
  }

  private boolean suffices(Sorting sorting) {
    try (FrameSource frames = open(sorting, true)) {
      Frame frame = new Frame();
      while (frames.next(frame)) {
        // Only their order matters.
      }
      return true;
    } catch (CaptureException e) {
      // The reader will meet the same damage, after the same frames.
      return true;
    } catch (Disorder e) {
      return false;
    }
  }

  private boolean hasPipe() {
    return parts.stream().anyMatch(Part::isPipe);
  }

  private static String identity(String path) {
    try {
      return isPipe(path) ? path : new File(path).getCanonicalPath();
    } catch (IOException e) {
      return path;
    }
  }

  private static List<String> filesIn(String folder) throws CaptureException {
    Path root = Path.of(folder);
    try (Stream<Path> all = Files.walk(root, FileVisitOption.FOLLOW_LINKS)) {
      List<String> files =
          all.filter(
                  file ->
                      Files.isRegularFile(file) && !("/" + root.relativize(file)).contains("/."))
              .map(Path::toString)
              .toList();
      if (files.isEmpty()) {
        throw new CaptureException(folder + ": the folder holds no capture");
      }
      return files;
    } catch (IOException | UncheckedIOException e) {
      throw new CaptureException(folder + ": cannot be listed: " + e.getMessage());
    }
  }
}
