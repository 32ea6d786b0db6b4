package io.p4pulse.snapshot;

import io.p4pulse.Internal;
import java.util.List;

/** A view whose rows can be sorted by these counters, besides the RTT. */
@Internal
public record SortableView(View view, List<String> counters) implements View {
  @Override
  public Document select(Selection selection) {
    return view.select(selection);
  }
}
