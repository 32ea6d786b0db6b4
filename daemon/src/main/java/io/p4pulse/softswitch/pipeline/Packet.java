package io.p4pulse.softswitch.pipeline;

import io.p4pulse.packet.Headers;

/** The twin of packet_t, flow_t and verdict_t. One instance serves every packet. */
final class Packet extends Headers {
  long realm;
  int port;
  int egressPort;
  long copyId;

  boolean fromLocal;
  long forward;
  long reverse;
  int segmentEnd;
  long dataId;
  long ackId;

  boolean newData;
  boolean unverified;
  boolean newAck;
  int synEnd;
  boolean hiddenAck;
  boolean recovers;
  boolean unheard;
  boolean digestSent;
}
