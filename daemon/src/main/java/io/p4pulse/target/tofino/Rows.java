package io.p4pulse.target.tofino;

import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.Collection;

/**
 * Maps the row of each link or flow to the pipe that holds its state, which is the pipe of its
 * ingress port.
 */
final class Rows {
  private int[] pipes = {};

  /**
   * Checks that each rule names one ingress port, in a pipe that runs the program. The rules must
   * have the key of filter.p4.
   */
  static void check(Chip chip, Collection<Rule> members) throws SwitchException {
    for (Rule rule : members) {
      if (!portsOf(rule).low().equals(portsOf(rule).high())) {
        throw new ProgramMismatchException("on Tofino, a link or a flow needs its ingress_port");
      }
      int port = portsOf(rule).low().intValue();
      if (!chip.pipes().contains(port >> Chip.PORT_BITS)) {
        throw new ProgramMismatchException(
            "ingress_port %d lies in pipe %d, but the program runs in pipes %s; correct the port"
                .formatted(port, port >> Chip.PORT_BITS, chip.pipes()));
      }
    }
  }

  /** Records the pipe of each row. The rules must have passed {@link #check}. */
  void load(Collection<Rule> members) {
    pipes = new int[members.size()];
    for (Rule rule : members) {
      pipes[(int) new Settings(rule).get("row")] = portsOf(rule).low().intValue() >> Chip.PORT_BITS;
    }
  }

  int count() {
    return pipes.length;
  }

  int pipeOf(int row) {
    return pipes[row];
  }

  /** Reads the cells of the rows in use. */
  Words read(Chip chip, String register, int cellsPerRow) throws SwitchException {
    return chip.read(register, count() * cellsPerRow);
  }

  private static Match.Range portsOf(Rule member) {
    return (Match.Range) member.key().get(0);
  }
}
