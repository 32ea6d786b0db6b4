package io.p4pulse.measure.packets;

/** Two switch ports that forward to each other. */
public record PortPair(int first, int second) {}
