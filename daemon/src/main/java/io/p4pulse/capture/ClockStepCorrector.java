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
 * Corrects timestamps for steps of the capture's clock, before the frames are sorted. Without this
 * correction, a backward step would make the sort interleave two periods of traffic, and a forward
 * step would be measured as a delay.
 */
final class ClockStepCorrector implements FrameSource {
  private static final long MIN_STEP_BACK = Duration.ofMillis(50).toNanos();
  private static final long MIN_STEP_FORWARD = Duration.ofSeconds(1).toNanos();

  // Larger steps are not corrected, because the clock is as likely to have been wrong before such a
  // step as after it.
  private static final long MAX_STEP = Duration.ofHours(2).toNanos();

  // The number of frames on each side of a jump that the judge examines.
  private static final int CONTEXT_FRAMES = 60;

  // The timestamps of a capture may jump at every frame. To limit the cost, a token bucket allows
  // on average one examination per this many frames.
  private static final int FRAMES_PER_EXAMINATION = 512;
  private static final int MAX_CREDIT = 256 * FRAMES_PER_EXAMINATION;

  private final FrameSource source;
  private final TimestampFilter.Source<RuntimeException> nextFrame;
  private final FrameHeap recent;
  private final ClockStepJudge judge;
  private final Lookahead lookahead = new Lookahead();
  private int credit = MAX_CREDIT;
  private long previousTime = Frame.NO_TIME;
  private long correction;
  private long steps;
  private String firstStep = "";

  /** The caller must add each frame to {@code recent} before it asks for the next frame. */
  ClockStepCorrector(FrameSource source, FrameHeap recent, ClockStepJudge judge) {
    this.source = source;
    nextFrame = source::next;
    this.recent = recent;
    this.judge = judge;
  }

  @Override
  public boolean next(Frame frame) throws CaptureException {
    if (!lookahead.next(frame, nextFrame)) {
      return false;
    }
    if (frame.time() != Frame.NO_TIME) {
      credit = Math.min(MAX_CREDIT, credit + 1);
      long jump = frame.time() + correction - previousTime;
      if (previousTime != Frame.NO_TIME && mayBeStep(jump) && credit >= FRAMES_PER_EXAMINATION) {
        credit -= FRAMES_PER_EXAMINATION;
        examine(frame, jump);
      }
      previousTime = Math.max(0, frame.time() + correction);
      frame.setTime(previousTime);
    }
    return true;
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(source.warnings());
    if (steps > 0) {
      warnings.add(
          "the capture's clock stepped %s%s; later timestamps were corrected for this"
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
    List<Frame> before = recent.latest(CONTEXT_FRAMES);
    if (before.isEmpty() || before.get(before.size() - 1).time() != previousTime) {
      // The frame before the jump was itself out of order.
      return;
    }
    Collection<Frame> following = lookahead.after(frame, CONTEXT_FRAMES, nextFrame);
    List<Frame> after =
        Stream.concat(Stream.of(frame), following.stream())
            .filter(each -> each.time() != Frame.NO_TIME)
            .map(this::shifted)
            .toList();
    if (judge.isStep(before, after)) {
      correction -= jump;
      if (steps++ == 0) {
        firstStep =
            String.format(
                Locale.ROOT,
                "%s by %.1f s at %s",
                jump < 0 ? "back" : "forward",
                Math.abs((double) jump) / 1e9,
                Instant.ofEpochSecond(0, previousTime).truncatedTo(ChronoUnit.SECONDS));
      }
    }
  }

  private Frame shifted(Frame frame) {
    Frame view = new Frame();
    view.set(frame);
    view.setTime(Math.max(0, frame.time() + correction));
    return view;
  }
}
