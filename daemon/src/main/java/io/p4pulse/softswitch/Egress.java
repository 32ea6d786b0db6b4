package io.p4pulse.softswitch;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.softswitch.pipeline.Pipeline;

/** Receives the frames that a software switch sends out of its ports. */
@FunctionalInterface
public interface Egress {
  Egress NOWHERE = (port, frame) -> {};

  /** Sends a frame out of a port. The frame is valid only during the call. */
  void send(int port, Frame frame);

  /** Runs a frame through a pipeline, and sends it out if the pipeline forwards it. */
  default void pass(Pipeline pipeline, Frame frame, int ingressPort) {
    int port = pipeline.process(frame, ingressPort);
    if (port != Pipeline.DROPPED) {
      send(port, frame);
    }
  }

  /**
   * Wraps a packet from the agent in a frame. Its timestamp is 0, because no measurement uses the
   * time of such a packet.
   */
  static Frame ownFrame(byte[] bytes) {
    Frame frame = new Frame();
    frame.set(LinkType.ETHERNET, 0, bytes, 0, bytes.length, bytes.length);
    return frame;
  }
}
