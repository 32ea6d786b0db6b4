package io.p4pulse.health;

import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.List;

/**
 * One program's way of sampling traffic for the {@link Monitor}. The first member of a digest is
 * its number.
 */
interface Feed {
  /** In the order of the cells of {@code health.tally}. The first counts the digests. */
  NamedCounts counts();

  /** Calls back when the switch has reset its counts. */
  void attach(Switch target, Provisioning.Step onRestart) throws SwitchException;

  /** Comes after each reading of the counts. */
  default void poll(Switch target) throws SwitchException {}

  boolean owns(Digest digest);

  /** What the verdict must say that the program cannot find. */
  VerdictDetails limits();

  /** Decodes a digest into the monitor's summaries. */
  void decode(List<BigInteger> members, Monitor monitor, Timeline timeline);
}
