package io.p4pulse.snapshot;

import org.jspecify.annotations.Nullable;

/**
 * A listing that computes its fields only on request, and that also supports a time window and a
 * sort order.
 */
public interface View extends Listing {
  /** Returns the selected fields. Throws the same exception as {@link Listing#select}. */
  Document select(Selection selection);

  @Override
  default Document select(int limit, @Nullable String prefix) {
    return select(new Selection(limit, prefix, null, Selection.Sort.RTT));
  }
}
