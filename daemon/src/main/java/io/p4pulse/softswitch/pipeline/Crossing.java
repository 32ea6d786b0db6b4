package io.p4pulse.softswitch.pipeline;

/** The twin of crossing_t and placing_t. One instance serves every packet. */
final class Crossing {
  static final int OTHER = 0;
  static final int TCP = 1;
  static final int UDP = 2;

  boolean isIpv4;
  int transport;
  long digest;
  int lot;
  boolean isSync;
  int link;
  long label;

  boolean isKnownSync;
  int syncPort;
  boolean isSampled;
  int row;
  long sequence;
  int bank;
}
