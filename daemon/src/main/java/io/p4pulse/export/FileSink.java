package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.p4pulse.snapshot.FileErrors;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;

/**
 * Writes reports as JSON lines to {@code reports.jsonl}. A full file is rotated to {@code
 * reports.jsonl.1}, and so on.
 */
public final class FileSink implements Sink {
  private final Path file;
  private final long maxBytes;
  private final int files;

  /** A file exceeds {@code maxBytes} only if a single batch is larger than that. */
  public FileSink(Path folder, long maxBytes, int files) {
    file = folder.resolve("reports.jsonl");
    this.maxBytes = maxBytes;
    this.files = files;
  }

  // The file is opened for each batch, so that it may be moved or removed at any time.
  @Override
  public void write(List<String> lines) throws IOException {
    byte[] bytes = (String.join("\n", lines) + "\n").getBytes(UTF_8);
    try {
      if (Files.exists(file)
          && Files.size(file) > 0
          && Files.size(file) + bytes.length > maxBytes) {
        rotate();
      }
      try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
        append(out, bytes);
      }
    } catch (IOException e) {
      throw new IOException("cannot write " + file + ": " + FileErrors.describe(e), e);
    }
  }

  @Override
  public void close() {}

  private static void append(RandomAccessFile out, byte[] bytes) throws IOException {
    long end = out.length();
    try {
      out.seek(Math.max(0, end - 1));
      // A crash may have left an incomplete line. End that line, so that it does not corrupt the
      // next one.
      if (end > 0 && out.read() != '\n') {
        out.write('\n');
      }
      out.write(bytes);
    } catch (IOException e) {
      if (out.length() > end) {
        out.setLength(end);
      }
      throw e;
    }
  }

  private void rotate() throws IOException {
    Files.deleteIfExists(rotatedFile(files - 1));
    for (int age = files - 2; age >= 0; age--) {
      if (Files.exists(rotatedFile(age))) {
        Files.move(rotatedFile(age), rotatedFile(age + 1), StandardCopyOption.REPLACE_EXISTING);
      }
    }
  }

  private Path rotatedFile(int age) {
    return age == 0 ? file : file.resolveSibling(file.getFileName() + "." + age);
  }
}
