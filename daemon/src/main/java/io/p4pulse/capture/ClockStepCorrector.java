package io.p4pulse.capture;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Takes steps of the capture's clock out of the times, before the frames are sorted. Otherwise a
 * step back would shuffle two stretches of traffic together, and a step forward would pass for a
 * delay.
 */
final class ClockStepCorrector implements FrameSource {
  private static final long MIN_STEP_BACK = Duration.ofMillis(50).toNanos();
  private static final long MIN_STEP_FORWARD = Duration.ofSeconds(1).toNanos();

  // After a longer step, the old clock is as likely to be the wrong one, so the times stay as they
  // are.
  private static final long MAX_STEP = Duration.ofHours(2).toNanos();

  private static final int WITNESSES = 60;

  // A capture may jump at every frame. On average, only one jump in so many frames is examined.
  private static final int FRAMES_PER_EXAMINATION = 512;
  private static final int MAX_CREDIT = 256 * FRAMES_PER_EXAMINATION;

  private final FrameSource source;
  private final FrameHeap recent;
  private final ClockStepJudge judge;
  private final Lookahead lookahead = new Lookahead();
  private int credit = MAX_CREDIT;
  private long previous = Frame.NO_TIME;
  private long shift;
  private long steps;
  private String firstStep = "";

  /** The caller must add each frame to the heap before it asks for the next. */
  ClockStepCorrector(FrameSource source, FrameHeap recent, ClockStepJudge judge) {
    this.source = source;
    this.recent = recent;
    this.judge = judge;
  }

  @Override
  public boolean next(Frame frame) throws CaptureException {
    if (!lookahead.next(frame, source::next)) {
      return false;
    }
    if (frame.time() != Frame.NO_TIME) {
      credit = Math.min(MAX_CREDIT, credit + 1);
      long jump = frame.time() + shift - previous;
      if (previous != Frame.NO_TIME && mayBeStep(jump) && credit >= FRAMES_PER_EXAMINATION) {
        credit -= FRAMES_PER_EXAMINATION;
        examine(frame, jump);
      }
      previous = Math.max(0, frame.time() + shift);
      frame.setTime(previous);
    }
    return true;
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(source.warnings());
    if (steps > 0) {
      warnings.add(
          "the capture's clock stepped %s%s; later times are given as if it had not"
              .formatted(firstStep, steps == 1 ? "" : ", and " + (steps - 1) + " more times"));
    }
    return warnings;
  }

  @Override
  public long bytesRead() {
    return source.bytesRead();
  }

  @Override
  public void close() {
    source.close();
  }

  private static boolean mayBeStep(long jump) {
    return (jump <= -MIN_STEP_BACK || jump >= MIN_STEP_FORWARD) && Math.abs(jump) <= MAX_STEP;
  }

  private void examine(Frame frame, long jump) {
    List<Frame> before = recent.latest(WITNESSES);
    if (before.isEmpty() || before.get(before.size() - 1).time() != previous) {
      // The frame before the jump was itself out of order.
      return;
    }
    Collection<Frame> following = lookahead.after(frame, WITNESSES, source::next);
    List<Frame> after =
        Stream.concat(Stream.of(frame), following.stream())
            .filter(each -> each.time() != Frame.NO_TIME)
            .map(this::shifted)
            .toList();
    if (judge.isStep(before, after)) {
      shift -= jump;
      if (steps++ == 0) {
        firstStep =
            String.format(
                Locale.ROOT,
                "%s by %.1f s at %s",
                jump < 0 ? "back" : "forward",
                Math.abs((double) jump) / 1e9,
                Instant.ofEpochSecond(0, previous).truncatedTo(ChronoUnit.SECONDS));
      }
    }
  }

  private Frame shifted(Frame frame) {
    Frame view = new Frame();
    view.set(frame);
    view.setTime(Math.max(0, frame.time() + shift));
    return view;
  }
}
