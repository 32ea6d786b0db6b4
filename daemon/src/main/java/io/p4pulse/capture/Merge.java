package io.p4pulse.capture;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Several captures as one. A file is open only while its time has come. */
final class Merge implements FrameSource {
  private static final int MOST_OPEN = 32;
  private static final int MOST_WARNINGS = 20;

  /** A capture, and its next frame. */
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
  // Of frames with equal times, that of the file that began first comes first.
  private final PriorityQueue<Cursor> waiting =
      new PriorityQueue<>(
          Comparator.<Cursor>comparingLong(each -> each.time)
              .thenComparingLong(each -> each.start)
              .thenComparingInt(each -> each.rank));
  private final List<String> warnings = new ArrayList<>();
  private final boolean isByTime;
  private final boolean isStrict;
  private @Nullable Cursor current;
  private @Nullable CaptureException damage;
  private int open;
  private long closedBytes;
  private boolean hasUsableFrames;

  /** If not by time, the captures come one after the other. If strict, only so many may overlap. */
  Merge(List<Captures.Part> parts, boolean isByTime, boolean isStrict) throws CaptureException {
    this.isByTime = isByTime;
    this.isStrict = isStrict;
    CaptureException refusal = null;
    for (Captures.Part part : parts) {
      Cursor cursor = new Cursor(part, cursors.size());
      cursors.add(cursor);
      try {
        probe(cursor, parts.size() == 1);
      } catch (CaptureException e) {
        if (part.wasNamed()) {
          close();
          throw e;
        }
        refusal = refusal == null ? e : refusal;
        warnings.add("skipped " + e.getMessage());
      }
    }
    if (refusal != null && waiting.isEmpty()) {
      throw refusal;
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
    if (damage != null) {
      throw new CaptureException(String.valueOf(damage.getMessage()), hasUsableFrames);
    }
    return false;
  }

  @Override
  public List<String> warnings() {
    if (warnings.size() <= MOST_WARNINGS) {
      return List.copyOf(warnings);
    }
    List<String> first = new ArrayList<>(warnings.subList(0, MOST_WARNINGS));
    first.add((warnings.size() - MOST_WARNINGS) + " more warnings about files");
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
    cursors.forEach(this::shut);
  }

  private void probe(Cursor cursor, boolean isAlone) throws CaptureException {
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
        staysOpen = isAlone || cursor.part.isPipe();
      } else {
        warnings.addAll(reader.warnings());
      }
    } finally {
      if (!staysOpen) {
        shut(cursor);
      }
    }
  }

  private boolean reopen(Cursor cursor) {
    if (open >= MOST_OPEN && isStrict) {
      throw new Disorder();
    }
    try {
      cursor.reader = CaptureReader.open(cursor.part.path());
      open++;
      return true;
    } catch (CaptureException e) {
      noteDamage(e);
      return false;
    }
  }

  // Damage ends one capture, and the others go on.
  private boolean read(Cursor cursor, Frame into) {
    CaptureReader reader = requireNonNull(cursor.reader);
    try {
      if (reader.next(into)) {
        hasUsableFrames = hasUsableFrames || into.link() != null;
        return true;
      }
    } catch (CaptureException e) {
      noteDamage(e);
    }
    warnings.addAll(reader.warnings());
    closedBytes += reader.bytesRead();
    shut(cursor);
    return false;
  }

  private void noteDamage(CaptureException fault) {
    if (damage == null) {
      damage = fault;
    } else {
      warnings.add(fault.getMessage());
    }
  }

  private void shut(Cursor cursor) {
    if (cursor.reader != null) {
      cursor.reader.close();
      cursor.reader = null;
      cursor.frame.set(new Frame());
      open--;
    }
  }
}
