package io.p4pulse.health;

import io.p4pulse.Internal;
import org.jspecify.annotations.Nullable;

/**
 * What one connection has shown of a problem at one host, such as a reset or the start of a stall.
 * An analyzer makes a sign, sets the details that it knows, and gives it to a {@link Recorder}.
 * Times are in nanoseconds.
 */
@Internal
public final class Sign {
  /** The number of new occurrences. It is 0 in a sign that only updates an ongoing occurrence. */
  int count = 1;

  /** 1 if an ongoing occurrence begins, -1 if it ends, and otherwise 0. */
  int ongoing;

  final FindingKind kind;
  final Host host;
  final long time;
  long since;
  Blame blame = Blame.NETWORK;
  long duration;
  long addedDuration;
  long baseRtt;
  int port;
  int bytes;
  boolean isByIcmp;
  boolean isRepeated;
  boolean isRefusal;
  boolean isWeak;

  /** The connection that showed it. */
  @Nullable ConnectionEnds connection;

  /** Whether the segment that was lost or out of order came from the host. */
  boolean isFromHost;

  public Sign(FindingKind kind, Host host, long time) {
    this.kind = kind;
    this.host = host;
    this.time = time;
    since = time;
  }

  /** A negative count takes back earlier signs. */
  public Sign times(int occurrences) {
    count = occurrences;
    return this;
  }

  /** The occurrence began at this time, and has lasted until the time of the sign. */
  public Sign since(long start) {
    since = start;
    return taking(time - start);
  }

  /** What was measured, such as a response time. */
  public Sign taking(long nanos) {
    duration = nanos;
    addedDuration = nanos;
    return this;
  }

  /** Later signs will say how the occurrence goes on. */
  public Sign ongoing() {
    ongoing = 1;
    return this;
  }

  /** Makes this sign an update of an ongoing occurrence, whose previous sign had this time. */
  public Sign continuing(long previousTime, boolean hasEnded) {
    count = 0;
    ongoing = hasEnded ? -1 : 0;
    addedDuration = time - previousTime;
    return this;
  }

  public Sign blaming(Blame culprit) {
    blame = culprit;
    return this;
  }

  /** The RTT of the same path without a queue. */
  public Sign withBaseRtt(long nanos) {
    baseRtt = nanos;
    return this;
  }

  public Sign onPort(int serverPort) {
    port = serverPort;
    return this;
  }

  /** The size of the segment that failed, or the MTU that ICMP has reported. */
  public Sign withBytes(int size) {
    bytes = size;
    return this;
  }

  public Sign byIcmp(boolean isReportedByIcmp) {
    isByIcmp = isReportedByIcmp;
    return this;
  }

  /** The client has sent its request more than once. */
  public Sign repeated(boolean hasAskedAgain) {
    isRepeated = hasAskedAgain;
    return this;
  }

  /** The DNS answer was REFUSED. */
  public Sign refusal(boolean isRefused) {
    isRefusal = isRefused;
    return this;
  }

  /** A weak sign is worth an observation, but never leads to a finding. */
  public Sign weak(boolean isOnlyObserved) {
    isWeak = isOnlyObserved;
    return this;
  }
}
