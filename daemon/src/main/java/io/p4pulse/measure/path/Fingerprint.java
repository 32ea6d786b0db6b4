package io.p4pulse.measure.path;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;

/** Hashes that are the same on every machine and in every release. */
public final class Fingerprint {
  private Fingerprint() {}

  /** 32 bits, without a sign. */
  public static long of(String text) {
    return Integer.toUnsignedLong(Hashing.sha256().hashString(text, UTF_8).asInt());
  }
}
