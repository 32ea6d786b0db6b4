package io.p4pulse.snapshot;

import org.jspecify.annotations.Nullable;

/** A listing that makes its fields only when it is asked, and takes a window and an order too. */
public interface View extends Listing {
  /** It throws as {@link Listing#select} does. */
  Document select(Selection selection);

  @Override
  default Document select(int limit, @Nullable String prefix) {
    return select(new Selection(limit, prefix, null, Selection.Sort.RTT));
  }
}
