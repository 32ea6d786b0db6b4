package io.p4pulse.softswitch.pipeline;

/**
 * The fields of one packet that the link and flow measurements use; the twin of crossing_t and
 * placing_t. One instance is reused for every packet.
 */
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
