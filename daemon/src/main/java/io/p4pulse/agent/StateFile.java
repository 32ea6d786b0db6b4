package io.p4pulse.agent;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.FileErrors;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.snapshot.Metric;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the totals over a restart. No fault of the disk stops the agent. */
public final class StateFile {
  private static final Logger LOG = LoggerFactory.getLogger(StateFile.class);
  private static final int MAX_BYTES = 64 << 20;

  private final Path file;
  private final String device;
  private final Incidents incidents;
  private @Nullable String problem;
  private long failures;

  /** The totals of a device that is described otherwise are not taken up. */
  public StateFile(Path folder, String device, Incidents incidents) {
    file = folder.resolve("state.json");
    this.device = device;
    this.incidents = incidents;
  }

  Optional<StateFormat.State> read() {
    try (InputStream in = Files.newInputStream(file)) {
      StateFormat.State state = StateFormat.decode(in.readNBytes(MAX_BYTES));
      if (state.device().equals(device)) {
        return Optional.of(state);
      }
      LOG.info("{} is of another switch, so the totals start afresh", file);
    } catch (NoSuchFileException e) {
      LOG.debug("there is no {} yet", file);
    } catch (IOException e) {
      setAside(FileErrors.describe(e));
    }
    return Optional.empty();
  }

  /** The file is whole at every moment: the old one, or the new. */
  void write(Map<String, long[]> totals, boolean isFinal) {
    Path draft = file.resolveSibling("state.json.new");
    ByteBuffer bytes =
        ByteBuffer.wrap(StateFormat.encode(new StateFormat.State(device, isFinal, totals)));
    // An interrupt would close the channel, and it is what asks for the last write.
    boolean wasInterrupted = Thread.interrupted();
    try {
      try (FileChannel out =
          FileChannel.open(
              draft,
              StandardOpenOption.CREATE,
              StandardOpenOption.WRITE,
              StandardOpenOption.TRUNCATE_EXISTING)) {
        while (bytes.hasRemaining()) {
          out.write(bytes);
        }
        out.force(true);
      }
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      problem = null;
    } catch (IOException e) {
      fail("cannot write " + file + ": " + FileErrors.describe(e));
    } finally {
      if (wasInterrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  Document describe() {
    return Document.EMPTY
        .with("file", file.toString())
        .with("write_failures", failures)
        .with("problem", problem);
  }

  Metric metric() {
    return Metric.counter(
        "p4pulse_state_write_failures", "Times that the totals were not saved.", (double) failures);
  }

  private void fail(String reason) {
    failures++;
    if (!reason.equals(problem)) {
      incidents.add(reason);
    }
    problem = reason;
  }

  private void setAside(String reason) {
    Path aside = file.resolveSibling("state.json.damaged-" + Instant.now().toEpochMilli());
    String fate = "it is now " + aside.getFileName();
    try {
      Files.move(file, aside);
    } catch (IOException e) {
      fate = "it cannot be moved either";
    }
    incidents.add("cannot use " + file + ": " + reason + "; " + fate);
  }
}
