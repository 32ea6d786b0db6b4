package io.p4pulse.traffic;

/** Generated packets in the order of their times, without end. */
@FunctionalInterface
public interface PacketSource {
  GeneratedPacket next();
}
