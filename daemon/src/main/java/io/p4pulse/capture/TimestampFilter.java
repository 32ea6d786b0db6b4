package io.p4pulse.capture;

import io.p4pulse.Internal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.slf4j.LoggerFactory;

/**
 * Distinguishes stray timestamps from real steps of the clock, in a live stream that cannot be
 * sorted. A stray timestamp is a wrong timestamp on one packet or a few.
 *
 * <p>A packet whose timestamp jumps is held until a few more packets have arrived. If one of those
 * is back near the old time, the timestamp was a stray. The packet is then delivered without a
 * timestamp, so that it is counted as skipped. Otherwise the clock has stepped, and the filter
 * accepts the new time.
 */
@Internal
public final class TimestampFilter {
  /** A timestamp has jumped if it is earlier than the latest timestamp by more than this. */
  private static final long BACKWARD_JUMP_THRESHOLD = Duration.ofSeconds(10).toNanos();

  /**
   * A timestamp has also jumped if it is later than the latest timestamp by more than this, after
   * subtracting the time that has passed on the host's clock.
   */
  private static final long FORWARD_JUMP_THRESHOLD = Duration.ofSeconds(60).toNanos();

  private static final long SECOND = Duration.ofSeconds(1).toNanos();
  // The number of packets after a jump that are examined.
  private static final int LOOKAHEAD_FRAMES = 8;
  private static final long LOG_INTERVAL = Duration.ofSeconds(10).toNanos();
  private static final long LOG_BURST = 5 * LOG_INTERVAL;

  /** Supplies frames in the order of their arrival. */
  public interface Source<E extends Exception> {
    boolean next(Frame frame) throws CaptureException, E;
  }

  private final String name;
  private final LongSupplier hostNanos;
  private final Lookahead lookahead = new Lookahead();
  private final AtomicLong strays = new AtomicLong();
  private final AtomicLong stepsForward = new AtomicLong();
  private final AtomicLong stepsBack = new AtomicLong();
  private long latest = Frame.NO_TIME;
  // A packet timestamp and the host's time when that packet was read. They are updated about once a
  // second, because reading the host's clock for every packet is too slow.
  private long referencePacketTime;
  private long referenceHostTime;
  private long nextLogLine;

  /** Creates a filter for one input. The name is used in log lines and warnings. */
  public TimestampFilter(String name) {
    this(name, System::nanoTime);
  }

  TimestampFilter(String name, LongSupplier hostNanos) {
    this.name = name;
    this.hostNanos = hostNanos;
    nextLogLine = hostNanos.getAsLong() - LOG_BURST;
  }

  /** Points the frame at the source's next packet. Returns false at the end of the stream. */
  public <E extends Exception> boolean next(Frame frame, Source<E> source)
      throws CaptureException, E {
    if (!lookahead.next(frame, source)) {
      return false;
    }
    long time = frame.time();
    if (time == Frame.NO_TIME) {
      return true;
    }
    if (hasJumped(time)) {
      classifyJump(frame, source);
    } else if (time > latest) {
      latest = time;
      if (time - referencePacketTime > SECOND) {
        setReference(time);
      }
    }
    return true;
  }

  /**
   * Returns the number of packets with stray timestamps. This count and the counts of steps may be
   * read from any thread.
   */
  public long strays() {
    return strays.get();
  }

  /**
   * Returns the number of forward steps of the clock. A long idle period in a replayed capture is
   * counted too, because it looks the same.
   */
  public long stepsForward() {
    return stepsForward.get();
  }

  public long stepsBack() {
    return stepsBack.get();
  }

  /** Returns warnings for the user about the packets that have been read so far. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (strays() > 0) {
      warnings.add("%s: skipped %d packets with stray timestamps".formatted(name, strays()));
    }
    if (stepsBack() > 0) {
      warnings.add("%s: its clock stepped back %d times".formatted(name, stepsBack()));
    }
    return warnings;
  }

  private boolean hasJumped(long time) {
    return latest != Frame.NO_TIME
        && (latest - time > BACKWARD_JUMP_THRESHOLD
            || (time - latest > FORWARD_JUMP_THRESHOLD
                && time - latest - (hostNanos.getAsLong() - referenceHostTime)
                    > FORWARD_JUMP_THRESHOLD));
  }

  private <E extends Exception> void classifyJump(Frame frame, Source<E> source) throws E {
    long time = frame.time();
    boolean isAhead = time > latest;
    // The clock has returned if a later packet is closer to the old time than to the new time.
    boolean hasReturned =
        lookahead.after(frame, LOOKAHEAD_FRAMES, source).stream()
            .mapToLong(Frame::time)
            .anyMatch(
                next -> next != Frame.NO_TIME && Math.abs(next - latest) < Math.abs(next - time));
    String jump = Duration.ofNanos(Math.abs(time - latest)).toSeconds() + " s";
    if (hasReturned) {
      strays.incrementAndGet();
      frame.setTime(Frame.NO_TIME);
      log("skipped a packet whose timestamp is " + jump + (isAhead ? " ahead" : " behind"));
    } else {
      (isAhead ? stepsForward : stepsBack).incrementAndGet();
      latest = time;
      setReference(time);
      log("the packets' clock stepped " + (isAhead ? "forward" : "back") + " by " + jump);
    }
  }

  private void setReference(long time) {
    referencePacketTime = time;
    referenceHostTime = hostNanos.getAsLong();
  }

  private void log(String event) {
    long now = hostNanos.getAsLong();
    if (now - nextLogLine >= 0) {
      // Rate limit: a few lines may be logged at once, and after that one line every ten seconds.
      nextLogLine = Math.max(nextLogLine - now, -LOG_BURST) + now + LOG_INTERVAL;
      LoggerFactory.getLogger(TimestampFilter.class).warn("{}: {}", name, event);
    }
  }
}
