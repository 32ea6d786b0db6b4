package io.p4pulse.exact;

/** The requests and responses of one connection, as the {@link ResponseAnalyzer} follows them. */
final class Exchange {
  /** Whether the client has sent data since the server last did. */
  boolean isWaiting;

  long requestEnd;
  long requestBytes;

  /** When the server acknowledged the whole request without responding, or 0. */
  long ackTime;

  long responses;
  long responseBytes;

  /**
   * Whether the latest segment of the response was full-size, and did not ask to be delivered at
   * once.
   */
  boolean isLastSegmentFull;

  /**
   * The number of server messages that answered no request, and of requests that got no response.
   * With many of them, the connection counts as a stream.
   */
  long unpairedMessages;

  boolean isLongPoll;

  /** See {@link ResponseTimer#wasQuick}. */
  boolean wasQuick;

  /**
   * How long the server took for a slow response that has not been reported yet, or 0; and when
   * that wait ended.
   */
  long slowWait;

  long slowWaitEnd;
  int unreportedQuickResponses;

  void clear() {
    isWaiting = false;
    requestEnd = 0;
    requestBytes = 0;
    ackTime = 0;
    responses = 0;
    responseBytes = 0;
    isLastSegmentFull = false;
    unpairedMessages = 0;
    isLongPoll = false;
    wasQuick = false;
    slowWait = 0;
    slowWaitEnd = 0;
    unreportedQuickResponses = 0;
  }

  boolean isStream() {
    return unpairedMessages > 1 && 4 * unpairedMessages >= responses;
  }
}
