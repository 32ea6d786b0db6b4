package io.p4pulse.bmv2;

import java.util.function.Consumer;

/** What a host is plugged into. */
interface Ports {
  void send(int port, byte[] frame);

  /** Hands over what leaves a port. */
  void onOutput(int port, Consumer<byte[]> sink);
}
