package io.p4pulse.softswitch.pipeline;

/** One delay sample with its weight and its histogram bin; the twin of sample_t. */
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
