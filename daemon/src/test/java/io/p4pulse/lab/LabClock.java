package io.p4pulse.lab;

/** The time since a run began, which is also the time in its captures. */
final class LabClock {
  private volatile long start = System.nanoTime();

  void start() {
    start = System.nanoTime();
  }

  long elapsed() {
    return System.nanoTime() - start;
  }

  long nanoTimeAt(long elapsed) {
    return start + elapsed;
  }

  boolean isAfterOnset() {
    return elapsed() >= Scenario.ONSET.toNanos();
  }

  boolean isRunning() {
    return elapsed() < Scenario.LENGTH.toNanos();
  }
}
