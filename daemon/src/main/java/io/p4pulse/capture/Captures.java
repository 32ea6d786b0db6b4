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

/** Presents capture files, folders and pipes as one stream of frames in timestamp order. */
public final class Captures {
  /**
   * One pass over all frames. A pass may be aborted and started again, so it must not keep state
   * from an earlier attempt.
   */
  public interface Pass<T, E extends Exception> {
    T over(FrameSource frames) throws CaptureException, E;
  }

  // The sorting methods, from the fastest to the one that can sort any input.
  private enum Sorting {
    SMALL_WINDOW,
    LARGE_WINDOW,
    DISK
  }

  /**
   * One capture.
   *
   * @param isPipe whether the capture is a pipe, which can be read only once
   * @param wasNamed whether the user named the path. Otherwise the file was found in a folder, and
   *     may not be a capture at all.
   */
  record Part(String path, boolean isPipe, boolean wasNamed) {}

  private final List<Part> parts = new ArrayList<>();
  private final ClockStepJudge judge;

  /**
   * Accepts files, folders, pipes and {@link CaptureReader#STANDARD_INPUT}. A file that is named
   * twice is read only once.
   */
  public Captures(List<String> paths) throws CaptureException {
    this(paths, ClockStepJudge.NONE);
  }

  /** Also corrects the timestamps for each step of the capture's clock that the judge confirms. */
  @Internal
  public Captures(List<String> paths, ClockStepJudge judge) throws CaptureException {
    this.judge = judge;
    Map<String, Part> found = new TreeMap<>();
    for (String path : paths) {
      if (path.equals(CaptureReader.STANDARD_INPUT) || !new File(path).isDirectory()) {
        found.put(canonicalPath(path), new Part(path, isPipe(path), true));
      } else {
        filesIn(path)
            .forEach(file -> found.putIfAbsent(canonicalPath(file), new Part(file, false, false)));
      }
    }
    parts.addAll(found.values());
  }

  public static boolean isPipe(String path) {
    File file = new File(path);
    return path.equals(CaptureReader.STANDARD_INPUT)
        || (file.exists() && !file.isFile() && !file.isDirectory());
  }

  /**
   * Returns the total size of the captures in bytes, or 0 if it is unknown because one of them is a
   * pipe.
   */
  public long size() {
    return hasPipe() ? 0 : parts.stream().mapToLong(part -> new File(part.path()).length()).sum();
  }

  /**
   * Runs the pass over all frames. Captures that are nearly in timestamp order are read once.
   * Otherwise the pass is started again with a more thorough sorting method.
   */
  public <T, E extends Exception> T read(Pass<T, E> pass) throws CaptureException, E {
    for (Sorting sorting : sortingsToTry()) {
      try (FrameSource frames = open(sorting, true)) {
        return pass.over(frames);
      } catch (FrameOrderException e) {
        // Start again with the next sorting method.
      }
    }
    try (FrameSource frames = open(fallbackSorting(), false)) {
      return pass.over(frames);
    }
  }

  /**
   * Opens the frames for a caller that cannot start again. Files are first read to the end, to find
   * out which sorting method they need.
   */
  public FrameSource open() throws CaptureException {
    for (Sorting sorting : sortingsToTry()) {
      if (isSufficient(sorting)) {
        return open(sorting, false);
      }
    }
    return open(fallbackSorting(), false);
  }

  private FrameSource open(Sorting sorting, boolean isStrict) throws CaptureException {
    CaptureMerger merge = new CaptureMerger(parts, sorting != Sorting.DISK, isStrict);
    return switch (sorting) {
      case SMALL_WINDOW -> new SortingWindow(merge, FrameHeap.SMALL, isStrict, judge);
      case LARGE_WINDOW -> new SortingWindow(merge, FrameHeap.LARGE, isStrict, judge);
      case DISK -> new DiskSort(merge);
    };
  }

  // A pipe can be read only once, so no sorting method can be tried on it first.
  private List<Sorting> sortingsToTry() {
    return hasPipe() ? List.of() : List.of(Sorting.SMALL_WINDOW, Sorting.LARGE_WINDOW);
  }

  private Sorting fallbackSorting() {
    return hasPipe() ? Sorting.LARGE_WINDOW : Sorting.DISK;
  }

  private boolean isSufficient(Sorting sorting) {
    try (FrameSource frames = open(sorting, true)) {
      Frame frame = new Frame();
      while (frames.next(frame)) {
        // The frames are read only to check their order.
      }
      return true;
    } catch (CaptureException e) {
      // The caller will get the same frames and then the same error, so more sorting would not
      // help.
      return true;
    } catch (FrameOrderException e) {
      return false;
    }
  }

  private boolean hasPipe() {
    return parts.stream().anyMatch(Part::isPipe);
  }

  private static String canonicalPath(String path) {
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
