package io.p4pulse.softswitch.pipeline;

/** The twin of sample_t. */
final class Sample {
  long delay;
  long weight;
  int bin;

  void set(long delay, long weight, int bin) {
    this.delay = delay;
    this.weight = weight;
    this.bin = bin;
  }
}
