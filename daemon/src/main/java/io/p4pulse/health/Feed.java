package io.p4pulse.health;

import io.p4pulse.measure.NamedCounts;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.util.List;

/**
 * Controls how one P4 program samples traffic, and decodes its digests for the {@link Monitor}. The
 * first member of every digest is its sequence number.
 */
interface Feed {
  /**
   * The switch's counts, in the order of the cells of {@code health.tally}. The first is the number
   * of digests sent.
   */
  NamedCounts counts();

  /** Configures the switch. It runs {@code onRestart} if the switch has reset its counts. */
  void attach(Switch target, Provisioning.Step onRestart) throws SwitchException;

  /** Is called after each reading of the counts. */
  default void poll(Switch target) throws SwitchException {}

  boolean owns(Digest digest);

  /** The problems that this program cannot find, which the verdict must mention. */
  VerdictDetails limits();

  /** Decodes a digest into the monitor's summaries. */
  void decode(List<BigInteger> members, Monitor monitor, Timeline timeline);
}
