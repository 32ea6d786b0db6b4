package io.p4pulse.snapshot;

import org.jspecify.annotations.Nullable;

/** The lists of prefixes and flows in a report, which a client can filter and limit. */
@FunctionalInterface
public interface Listing {
  /**
   * Returns the fields that hold the lists, each limited to its first {@code limit} rows.
   *
   * @param prefix keeps only the rows that overlap this prefix; null keeps all rows
   * @throws IllegalArgumentException if the prefix is malformed; the message is written to follow
   *     the quoted prefix
   */
  Document select(int limit, @Nullable String prefix);
}
