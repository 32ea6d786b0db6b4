package io.p4pulse.exact;

/** The nanoseconds that one connection has spent on each {@link Activity}. */
final class TimeSpent {
  /** The time up to which the connection's life has been attributed. */
  long until;

  /** Until this time, the reaction to a packet may still be on its way. */
  long roundTripEnd;

  // What held the connection back after its latest packet.
  boolean isWindowFull;
  boolean isRecovering;

  private long network;
  private long recovery;
  private long server;
  private long client;
  private long window;
  private long unknown;

  // The values of the fields server and client when the latest segment with data passed.
  private long serverAtLatestData;
  private long clientAtLatestData;

  void clear(long start) {
    until = start;
    roundTripEnd = start;
    isWindowFull = false;
    isRecovering = false;
    network = 0;
    recovery = 0;
    server = 0;
    client = 0;
    window = 0;
    unknown = 0;
    onData();
  }

  void onData() {
    serverAtLatestData = server;
    clientAtLatestData = client;
  }

  /**
   * Call this when an end turns out to have sent data that never reached the monitor. The end may
   * have sent it at any time since the latest data that did, so the wait for that end is no longer
   * counted against it.
   */
  void onUnseenData(boolean isFromClient) {
    if (isFromClient) {
      unknown += client - clientAtLatestData;
      client = clientAtLatestData;
    } else {
      unknown += server - serverAtLatestData;
      server = serverAtLatestData;
    }
  }

  /** Accounts for the time from {@link #until} to this time. */
  void spendUntil(long time, Activity activity) {
    long nanos = Math.max(0, time - until);
    until += nanos;
    switch (activity) {
      case NETWORK -> network += nanos;
      case RECOVERY -> recovery += nanos;
      case SERVER -> server += nanos;
      case CLIENT -> client += nanos;
      case WINDOW -> window += nanos;
      default -> unknown += nanos;
    }
  }

  Transfer withBytes(long fromClient, long fromServer) {
    return new Transfer(
        fromClient,
        fromServer,
        (double) network,
        (double) recovery,
        (double) server,
        (double) client,
        (double) window,
        (double) unknown);
  }
}
