package io.p4pulse.measure.path;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;

/** Hashes that are the same on every machine and in every release. */
public final class Fingerprint {
  private Fingerprint() {}

  /** Returns an unsigned 32-bit hash of the text. */
  public static long of(String text) {
    return Integer.toUnsignedLong(Hashing.sha256().hashString(text, UTF_8).asInt());
  }
}
