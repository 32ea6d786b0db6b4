package io.p4pulse.traffic;

/** An endless stream of generated packets in timestamp order. */
@FunctionalInterface
public interface PacketSource {
  GeneratedPacket next();
}
