package io.p4pulse.bmv2;

import java.util.function.Consumer;

/** The ports of a device, into which a {@link Host} is plugged. */
interface Ports {
  void send(int port, byte[] frame);

  /** Passes each frame that leaves a port to the sink. */
  void onOutput(int port, Consumer<byte[]> sink);
}
