package io.p4pulse.capture;

import io.p4pulse.Internal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.slf4j.LoggerFactory;

/**
 * Tells stray timestamps from real steps of the clock, in a stream that cannot be sorted.
 *
 * <p>A packet whose time jumps is held until a few more have come. If one of those is back at the
 * old time, the timestamp was a stray, and the packet goes on without a time, so that it is counted
 * as skipped. Otherwise the clock has stepped, and the new time is followed.
 */
@Internal
public final class TimestampFilter {
  /** A packet that is earlier than the latest by more than this has jumped. */
  private static final long JUMP_BACK = Duration.ofSeconds(10).toNanos();

  /** So has a packet that is later by more than this, beyond the time that has really passed. */
  private static final long JUMP_AHEAD = Duration.ofSeconds(60).toNanos();

  private static final long SECOND = Duration.ofSeconds(1).toNanos();
  private static final int WITNESSES = 8;
  private static final long BETWEEN_LOG_LINES = Duration.ofSeconds(10).toNanos();
  private static final long LOG_BURST = 5 * BETWEEN_LOG_LINES;

  /** Frames in the order of their arrival. */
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
  // One packet a second is noted with the host's time, which costs too much to read for each.
  private long notedTime;
  private long notedOnHost;
  private long nextLogLine;

  /** The name is for the log. */
  public TimestampFilter(String name) {
    this(name, System::nanoTime);
  }

  TimestampFilter(String name, LongSupplier hostNanos) {
    this.name = name;
    this.hostNanos = hostNanos;
    nextLogLine = hostNanos.getAsLong() - LOG_BURST;
  }

  /** Moves the frame to the source's next packet. Returns false at the end. */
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
      judge(frame, source);
    } else if (time > latest) {
      latest = time;
      if (time - notedTime > SECOND) {
        note(time);
      }
    }
    return true;
  }

  /** Any thread may call this and the other counts. */
  public long strays() {
    return strays.get();
  }

  /** A long silence in a replayed capture counts too, since it looks the same. */
  public long stepsForward() {
    return stepsForward.get();
  }

  public long stepsBack() {
    return stepsBack.get();
  }

  /** What a user should know about the packets so far. */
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
        && (latest - time > JUMP_BACK
            || (time - latest > JUMP_AHEAD
                && time - latest - (hostNanos.getAsLong() - notedOnHost) > JUMP_AHEAD));
  }

  private <E extends Exception> void judge(Frame frame, Source<E> source) throws E {
    long time = frame.time();
    boolean isAhead = time > latest;
    // Closer to the old time than to the new one.
    boolean hasReturned =
        lookahead.after(frame, WITNESSES, source).stream()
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
      note(time);
      log("the packets' clock stepped " + (isAhead ? "forward" : "back") + " by " + jump);
    }
  }

  private void note(long time) {
    notedTime = time;
    notedOnHost = hostNanos.getAsLong();
  }

  private void log(String event) {
    long now = hostNanos.getAsLong();
    if (now - nextLogLine >= 0) {
      // A few lines may come at once, and then one every ten seconds.
      nextLogLine = Math.max(nextLogLine - now, -LOG_BURST) + now + BETWEEN_LOG_LINES;
      LoggerFactory.getLogger(TimestampFilter.class).warn("{}: {}", name, event);
    }
  }
}
