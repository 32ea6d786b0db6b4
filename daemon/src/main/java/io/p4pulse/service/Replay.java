package io.p4pulse.service;

import io.p4pulse.agent.Agent;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.Frame;
import io.p4pulse.measure.CapturePace;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.softswitch.Input;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/**
 * Replays a capture file, and pauses for each of the agent's polls, so that the polls happen at the
 * same points in the traffic as they would have in a live run.
 */
final class Replay implements Input {

  private final Input capture;
  private final CapturePace pace;
  private final Supplier<Agent> agent;
  private Runnable beforePoll = () -> {};

  /** The supplier of the agent is not called before the first poll is due. */
  Replay(Input capture, Duration pollInterval, Supplier<Agent> agent) {
    this.capture = capture;
    this.agent = agent;
    pace = new CapturePace(pollInterval);
  }

  /** Sets an action that runs before each poll. Call this before the first frame is read. */
  void beforeEachPoll(Runnable action) {
    beforePoll = action;
  }

  WindowClock clock() {
    return pace.clock();
  }

  @Override
  public String name() {
    return capture.name();
  }

  @Override
  public boolean next(Frame frame) throws CaptureException, InterruptedException {
    boolean hasFrame = false;
    try {
      hasFrame = capture.next(frame);
    } finally {
      if (!hasFrame) {
        pace.finish();
      }
    }
    boolean isDue = hasFrame && pace.isDueBefore(frame.time());
    if (isDue) {
      pace.tick();
    }
    if (isDue || !hasFrame) {
      beforePoll.run();
      agent.get().stepSoon().await();
    }
    return hasFrame;
  }

  @Override
  public List<String> warnings() {
    return capture.warnings();
  }

  @Override
  public void close() {
    capture.close();
  }
}
