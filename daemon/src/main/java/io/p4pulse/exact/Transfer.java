package io.p4pulse.exact;

import io.p4pulse.snapshot.Document;

/**
 * The bytes of one or more connections, and the time that they have spent on each {@link Activity}.
 * The times are in nanoseconds, as floating-point numbers so that their sums cannot overflow.
 */
record Transfer(
    long clientBytes,
    long serverBytes,
    double network,
    double recovery,
    double server,
    double client,
    double window,
    double unknown) {
  static final Transfer NONE = new Transfer(0, 0, 0, 0, 0, 0, 0, 0);

  Transfer plus(Transfer other) {
    return new Transfer(
        clientBytes + other.clientBytes,
        serverBytes + other.serverBytes,
        network + other.network,
        recovery + other.recovery,
        server + other.server,
        client + other.client,
        window + other.window,
        unknown + other.unknown);
  }

  double duration() {
    return network + recovery + server + client + window + unknown;
  }

  /** Adds its fields to a row. */
  Document.Builder describe(Document.Builder row) {
    long bytes = clientBytes + serverBytes;
    return row.with("bytes", bytes)
        .with("client_bytes", clientBytes)
        .with("server_bytes", serverBytes)
        .with(
            "throughput_bits_per_second",
            duration() == 0 ? null : Math.round(8e9 * (double) bytes / duration()))
        .with("duration_seconds", duration() / 1e9)
        .with("network_seconds", network / 1e9)
        .with("recovery_seconds", recovery / 1e9)
        .with("server_seconds", server / 1e9)
        .with("client_seconds", client / 1e9)
        .with("window_seconds", window / 1e9)
        .with("unknown_seconds", unknown / 1e9);
  }
}
