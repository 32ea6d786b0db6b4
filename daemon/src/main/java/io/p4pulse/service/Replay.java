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

/** A capture file that waits for the agent's polls, so that they fall as they would have live. */
final class Replay implements Input {

  private final Input capture;
  private final CapturePace pace;
  private final Supplier<Agent> agent;
  private Runnable beforePoll = () -> {};

  /** The agent is asked for once the first frame is due. */
  Replay(Input capture, Duration pollInterval, Supplier<Agent> agent) {
    this.capture = capture;
    this.agent = agent;
    pace = new CapturePace(pollInterval);
  }

  /** Call it before the first frame. */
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
