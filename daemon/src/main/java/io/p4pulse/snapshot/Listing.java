package io.p4pulse.snapshot;

import org.jspecify.annotations.Nullable;

/** The lists of prefixes and flows in a report, from which a reader may choose. */
@FunctionalInterface
public interface Listing {
  /**
   * The fields that hold those lists, each cut down to its first rows.
   *
   * @param prefix keeps the rows that overlap it; null keeps all
   * @throws IllegalArgumentException if the prefix is malformed; the message follows its text
   */
  Document select(int limit, @Nullable String prefix);
}
