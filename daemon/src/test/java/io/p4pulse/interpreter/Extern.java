package io.p4pulse.interpreter;

import java.util.List;

/** A P4 object that has methods: an extern's instance, a table, or the packet. */
interface Extern {
  /** Returns null if the method gives nothing. The arguments are expressions, not yet evaluated. */
  Value call(String method, List<Node> arguments);
}
