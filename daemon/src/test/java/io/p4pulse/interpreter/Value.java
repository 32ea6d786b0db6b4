package io.p4pulse.interpreter;

import java.util.List;

/** What a P4 expression gives. */
sealed interface Value permits Bits, Struct {
  Value copy();

  /** Its numbers, in the order of their declaration. */
  List<Bits> flat();
}
