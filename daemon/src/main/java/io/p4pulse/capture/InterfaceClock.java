package io.p4pulse.capture;

import com.google.common.math.LongMath;

/** Converts the timestamps of one pcapng interface to nanoseconds. */
final class InterfaceClock {
  static final int MICROSECONDS = 6;

  private static final long NANOS_PER_SECOND = 1_000_000_000L;

  private final boolean binary;
  private final int exponent;
  private final long offsetNanos;

  /** Takes the values of the pcapng options if_tsresol and if_tsoffset. */
  InterfaceClock(int resolution, long offsetSeconds) {
    binary = (resolution & 0x80) != 0;
    exponent = resolution & 0x7f;
    offsetNanos = LongMath.saturatedMultiply(offsetSeconds, NANOS_PER_SECOND);
  }

  /**
   * Converts an unsigned number of ticks to nanoseconds. Returns {@link Frame#NO_TIME} if the
   * result is out of range.
   */
  long nanos(long ticks) {
    long scaled = binary ? fromBinary(ticks) : fromDecimal(ticks);
    if (scaled < 0 || scaled == Long.MAX_VALUE) {
      return Frame.NO_TIME;
    }
    long time = LongMath.saturatedAdd(scaled, offsetNanos);
    return time < 0 || time == Long.MAX_VALUE ? Frame.NO_TIME : time;
  }

  private long fromDecimal(long ticks) {
    if (exponent <= 9) {
      return LongMath.saturatedMultiply(ticks, LongMath.pow(10, 9 - exponent));
    }
    return exponent > 27 ? 0 : Long.divideUnsigned(ticks, LongMath.pow(10, exponent - 9));
  }

  private long fromBinary(long ticks) {
    long low = ticks * NANOS_PER_SECOND;
    long high = Math.multiplyHigh(ticks, NANOS_PER_SECOND) + (ticks < 0 ? NANOS_PER_SECOND : 0);
    if (exponent >= 64) {
      return high >>> (exponent - 64);
    }
    if (high >>> exponent != 0) {
      return Frame.NO_TIME;
    }
    return high << (64 - exponent) | low >>> exponent;
  }
}
