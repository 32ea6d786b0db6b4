package io.p4pulse.softswitch;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.softswitch.pipeline.Pipeline;

/** What is plugged into a software switch's ports. */
@FunctionalInterface
public interface Egress {
  Egress NOWHERE = (port, frame) -> {};

  /** The frame is valid only during the call. */
  void send(int port, Frame frame);

  /** Runs a frame through a pipeline, and sends it on if it is forwarded. */
  default void pass(Pipeline pipeline, Frame frame, int ingressPort) {
    int port = pipeline.process(frame, ingressPort);
    if (port != Pipeline.DROPPED) {
      send(port, frame);
    }
  }

  /** A packet from the agent. Nothing is timed by it, so it needs no clock. */
  static Frame ownFrame(byte[] bytes) {
    Frame frame = new Frame();
    frame.set(LinkType.ETHERNET, 0, bytes, 0, bytes.length, bytes.length);
    return frame;
  }
}
