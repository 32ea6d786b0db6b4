package io.p4pulse.target.tofino;

import io.p4pulse.target.Match;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import java.util.Arrays;
import java.util.Collection;

/** The pipe in which each link or flow lives: that of its ingress port. */
final class Rows {
  private int[] pipes = {};

  /** Takes the rules of a table with the key of filter.p4. */
  static void check(Collection<Rule> members) throws SwitchException {
    for (Rule rule : members) {
      if (!portsOf(rule).low().equals(portsOf(rule).high())) {
        throw new ProgramMismatchException("on Tofino, a link or a flow needs its ingress_port");
      }
    }
  }

  /** Takes rules that have passed the check. */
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
    Words words = chip.read(register, count() * cellsPerRow);
    int lastPipe = Arrays.stream(pipes).max().orElse(0);
    if (lastPipe >= words.pipes()) {
      throw new ProgramMismatchException(
          "an ingress_port lies in pipe " + lastPipe + ", but the chip has " + words.pipes());
    }
    return words;
  }

  private static Match.Range portsOf(Rule member) {
    return (Match.Range) member.key().get(0);
  }
}
