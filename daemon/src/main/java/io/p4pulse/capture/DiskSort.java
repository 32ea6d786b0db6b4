package io.p4pulse.capture;

import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Sorts frames by timestamp, however far out of order they are. This is an external merge sort: it
 * writes sorted runs to a temporary file, and then merges the runs.
 */
@SuppressWarnings("EnumOrdinal") // The file never outlives the process.
final class DiskSort implements FrameSource {
  private static final List<LinkType> LINK_TYPES = List.of(LinkType.values());
  private static final int RECORD_HEADER = 8 + 8 + 4 + 1;

  private final FrameSource source;
  private final PriorityQueue<Run> runs =
      new PriorityQueue<>(
          Comparator.<Run>comparingLong(run -> run.frame.time()).thenComparingLong(run -> run.end));
  private @Nullable FileChannel file;
  private @Nullable Run current;
  private @Nullable CaptureException pendingError;

  DiskSort(FrameSource source) {
    this.source = source;
  }

  @Override
  public boolean next(Frame frame) throws CaptureException {
    try {
      if (file == null) {
        file =
            FileChannel.open(
                Files.createTempFile("p4pulse", ".sort"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
        writeRuns(file, frame);
      }
      if (current != null && current.advance(file)) {
        runs.add(current);
      }
    } catch (IOException e) {
      throw new CaptureException(
          "the packets are out of time order, and cannot be sorted in "
              + System.getProperty("java.io.tmpdir")
              + " ("
              + e
              + "); choose another temporary folder with JAVA_OPTS=-Djava.io.tmpdir=FOLDER");
    }
    current = runs.poll();
    if (current != null) {
      frame.set(current.frame);
    } else if (pendingError != null) {
      throw pendingError;
    }
    return current != null;
  }

  @Override
  public List<String> warnings() {
    return source.warnings();
  }

  @Override
  public long bytesRead() {
    return source.bytesRead();
  }

  @Override
  public void close() {
    source.close();
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      // The temporary file is no longer needed, so the error does not matter.
    }
  }

  private void writeRuns(FileChannel channel, Frame frame) throws IOException {
    DataOutputStream out =
        new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(channel), 1 << 16));
    FrameHeap heap = new FrameHeap(FrameHeap.LARGE);
    for (boolean hasMore = true; hasMore; ) {
      hasMore = fill(heap, frame);
      long start = channel.position();
      while (heap.remove(frame)) {
        LinkType link = frame.link();
        out.writeLong(frame.time());
        out.writeLong(frame.wireLength());
        out.writeInt(frame.capturedLength());
        out.writeByte(link == null ? -1 : link.ordinal());
        out.write(frame.copyOfBytes());
      }
      out.flush();
      Run run = new Run(start, channel.position());
      if (run.advance(channel)) {
        runs.add(run);
      }
    }
  }

  private boolean fill(FrameHeap heap, Frame frame) {
    try {
      while (!heap.isFull() && source.next(frame)) {
        heap.add(frame);
      }
    } catch (CaptureException e) {
      pendingError = e;
    }
    return heap.isFull();
  }

  /** One sorted run in the temporary file, with the next frame of that run. */
  @SuppressWarnings("ByteBufferBackingArray") // Every buffer here comes from allocate().
  private static final class Run {
    final Frame frame = new Frame();
    final long end;
    private long position;
    private ByteBuffer buffer = ByteBuffer.allocate(1 << 14).flip();

    Run(long start, long end) {
      position = start;
      this.end = end;
    }

    boolean advance(FileChannel channel) throws IOException {
      if (position - buffer.remaining() >= end) {
        return false;
      }
      require(channel, RECORD_HEADER);
      long time = buffer.getLong();
      long wireLength = buffer.getLong();
      int captured = buffer.getInt();
      int link = buffer.get();
      require(channel, captured);
      frame.set(
          link < 0 ? null : LINK_TYPES.get(link),
          time,
          buffer.array(),
          buffer.position(),
          captured,
          wireLength);
      buffer.position(buffer.position() + captured);
      return true;
    }

    private void require(FileChannel channel, int bytes) throws IOException {
      if (buffer.remaining() >= bytes) {
        return;
      }
      buffer =
          bytes > buffer.capacity() ? ByteBuffer.allocate(bytes).put(buffer) : buffer.compact();
      while (buffer.position() < bytes) {
        int count = channel.read(buffer, position);
        if (count < 0) {
          throw new EOFException();
        }
        position += count;
      }
      buffer.flip();
    }
  }
}
