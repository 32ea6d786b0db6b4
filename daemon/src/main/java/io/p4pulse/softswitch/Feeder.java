package io.p4pulse.softswitch;

import static java.util.Objects.requireNonNull;

import io.p4pulse.Internal;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.FrameSink;
import io.p4pulse.capture.TimestampFilter;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads an input on a separate thread, and passes its frames to the software switch or the exact
 * engine. Reading starts after the controller's first poll, when the rules have been loaded.
 */
public final class Feeder implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Feeder.class);

  /** The state of the input. */
  public enum State {
    WAITING,
    READING,
    FINISHED,
    FAILED
  }

  /** The state of an input, with warnings for the operator. */
  public record Progress(String source, State state, List<String> warnings) {}

  private final Thread thread;
  private final AtomicReference<Progress> progress;
  private final TimestampFilter timestamps;

  /**
   * Starts the thread. {@code onUnusableInput} is called if the input fails before it has delivered
   * any usable packet.
   */
  public Feeder(SoftSwitch device, Input input, Consumer<CaptureException> onUnusableInput) {
    this(sinkOf(device), input, onUnusableInput);
  }

  @Internal
  public Feeder(FrameSink device, Input input, Consumer<CaptureException> onUnusableInput) {
    progress = new AtomicReference<>(new Progress(input.name(), State.WAITING, List.of()));
    timestamps = new TimestampFilter(input.name());
    thread = new Thread(() -> feed(device, input, onUnusableInput), "feeder");
    thread.setDaemon(true);
    thread.start();
  }

  @Internal
  public static FrameSink sinkOf(SoftSwitch device) {
    return new FrameSink() {
      @Override
      public void awaitFirstPoll() throws InterruptedException {
        device.awaitFirstPoll();
      }

      @Override
      public void accept(Frame frame) {
        device.feed(frame);
      }

      @Override
      public void endInput() {
        device.flushDigests();
        device.endFeed();
      }
    };
  }

  public Progress progress() {
    return requireNonNull(progress.get());
  }

  /**
   * Returns the filter for stray timestamps. Its counts stay 0 unless the input is live, because a
   * file is sorted instead of filtered.
   */
  @Internal
  public TimestampFilter timestamps() {
    return timestamps;
  }

  @Override
  public void close() {
    thread.interrupt();
  }

  private void feed(FrameSink device, Input input, Consumer<CaptureException> onUnusableInput) {
    long packets = 0;
    try (input) {
      try {
        device.awaitFirstPoll();
        progress.set(new Progress(input.name(), State.READING, List.of()));
        Frame frame = new Frame();
        TimestampFilter.Source<InterruptedException> source = input::next;
        while (input.isLive() ? timestamps.next(frame, source) : input.next(frame)) {
          device.accept(frame);
          packets++;
          if (Thread.interrupted()) {
            return;
          }
        }
      } finally {
        device.endInput();
      }
      input.warnings().forEach(LOG::warn);
      LOG.info("{} ended after {} packets; the results stay available", input.name(), packets);
      progress.set(new Progress(input.name(), State.FINISHED, input.warnings()));
    } catch (CaptureException e) {
      progress.set(new Progress(input.name(), State.FAILED, List.of(e.getMessage())));
      if (!e.followsUsablePackets()) {
        onUnusableInput.accept(e);
      } else {
        LOG.error("{}; the results cover the {} packets before the error", e.getMessage(), packets);
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      progress.set(new Progress(input.name(), State.FAILED, List.of(e.toString())));
      LOG.error("{} failed after {} packets", input.name(), packets, e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
