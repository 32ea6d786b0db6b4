package io.p4pulse.capture;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Merges several captures into one stream of frames. Each file is opened briefly to read its first
 * timestamp, and is opened again only when the merge reaches that time. This keeps few files open
 * at once.
 */
final class CaptureMerger implements FrameSource {
  private static final int MAX_OPEN_FILES = 32;
  private static final int MAX_WARNINGS = 20;

  /** The read position in one capture, with the next frame of that capture. */
  private static final class Cursor {
    final Captures.Part part;
    final int rank;
    final Frame frame = new Frame();
    @Nullable CaptureReader reader;
    long start;
    long time;

    Cursor(Captures.Part part, int rank) {
      this.part = part;
      this.rank = rank;
    }
  }

  private final List<Cursor> cursors = new ArrayList<>();
  // If frames have equal timestamps, the frame from the file that starts earlier comes first.
  private final PriorityQueue<Cursor> waiting =
      new PriorityQueue<>(
          Comparator.<Cursor>comparingLong(each -> each.time)
              .thenComparingLong(each -> each.start)
              .thenComparingInt(each -> each.rank));
  private final List<String> warnings = new ArrayList<>();
  private final boolean isByTime;
  private final boolean isStrict;
  private @Nullable Cursor current;
  private @Nullable CaptureException pendingError;
  private int open;
  private long closedBytes;
  private boolean hasUsableFrames;

  /**
   * Reads the first frame of each capture.
   *
   * @param isByTime whether to interleave the frames by timestamp. Otherwise the captures are read
   *     one after another.
   * @param isStrict whether to throw {@link FrameOrderException} if more than {@link
   *     #MAX_OPEN_FILES} captures overlap in time
   */
  CaptureMerger(List<Captures.Part> parts, boolean isByTime, boolean isStrict)
      throws CaptureException {
    this.isByTime = isByTime;
    this.isStrict = isStrict;
    CaptureException firstError = null;
    for (Captures.Part part : parts) {
      Cursor cursor = new Cursor(part, cursors.size());
      cursors.add(cursor);
      try {
        readFirstFrame(cursor, parts.size() == 1);
      } catch (CaptureException e) {
        if (part.wasNamed()) {
          close();
          throw e;
        }
        firstError = firstError == null ? e : firstError;
        warnings.add("skipped " + e.getMessage());
      }
    }
    if (firstError != null && waiting.isEmpty()) {
      throw firstError;
    }
  }

  @Override
  public boolean next(Frame frame) throws CaptureException {
    Cursor cursor = current;
    if (cursor != null && waiting.isEmpty()) {
      if (read(cursor, frame)) {
        return true;
      }
    } else if (cursor != null && read(cursor, cursor.frame)) {
      cursor.time = isByTime ? Math.max(cursor.frame.time(), 0) : cursor.start;
      waiting.add(cursor);
    }
    for (current = waiting.poll(); current != null; current = waiting.poll()) {
      if (current.reader != null || (reopen(current) && read(current, current.frame))) {
        frame.set(current.frame);
        return true;
      }
    }
    if (pendingError != null) {
      throw new CaptureException(String.valueOf(pendingError.getMessage()), hasUsableFrames);
    }
    return false;
  }

  @Override
  public List<String> warnings() {
    if (warnings.size() <= MAX_WARNINGS) {
      return List.copyOf(warnings);
    }
    List<String> first = new ArrayList<>(warnings.subList(0, MAX_WARNINGS));
    first.add((warnings.size() - MAX_WARNINGS) + " more warnings about files");
    return first;
  }

  @Override
  public long bytesRead() {
    return closedBytes
        + cursors.stream()
            .mapToLong(each -> each.reader == null ? 0 : each.reader.bytesRead())
            .sum();
  }

  @Override
  public void close() {
    cursors.forEach(this::closeReader);
  }

  private void readFirstFrame(Cursor cursor, boolean isOnlyCapture) throws CaptureException {
    CaptureReader reader = CaptureReader.open(cursor.part.path());
    cursor.reader = reader;
    open++;
    boolean staysOpen = false;
    try {
      if (reader.next(cursor.frame)) {
        hasUsableFrames |= cursor.frame.link() != null;
        cursor.start = cursor.frame.time();
        cursor.time = cursor.start;
        waiting.add(cursor);
        staysOpen = isOnlyCapture || cursor.part.isPipe();
      } else {
        warnings.addAll(reader.warnings());
      }
    } finally {
      if (!staysOpen) {
        closeReader(cursor);
      }
    }
  }

  private boolean reopen(Cursor cursor) {
    if (open >= MAX_OPEN_FILES && isStrict) {
      throw new FrameOrderException();
    }
    try {
      cursor.reader = CaptureReader.open(cursor.part.path());
      open++;
      return true;
    } catch (CaptureException e) {
      recordError(e);
      return false;
    }
  }

  // A read error ends only the damaged capture. The other captures are still read.
  private boolean read(Cursor cursor, Frame into) {
    CaptureReader reader = requireNonNull(cursor.reader);
    try {
      if (reader.next(into)) {
        hasUsableFrames = hasUsableFrames || into.link() != null;
        return true;
      }
    } catch (CaptureException e) {
      recordError(e);
    }
    warnings.addAll(reader.warnings());
    closedBytes += reader.bytesRead();
    closeReader(cursor);
    return false;
  }

  private void recordError(CaptureException error) {
    if (pendingError == null) {
      pendingError = error;
    } else {
      warnings.add(error.getMessage());
    }
  }

  private void closeReader(Cursor cursor) {
    if (cursor.reader != null) {
      cursor.reader.close();
      cursor.reader = null;
      cursor.frame.set(new Frame());
      open--;
    }
  }
}
