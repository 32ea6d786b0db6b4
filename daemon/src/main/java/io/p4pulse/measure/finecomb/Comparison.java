package io.p4pulse.measure.finecomb;

import java.util.ArrayList;
import java.util.List;

/**
 * One interval as both ends of the link saw it, with the result of stash recovery for each bank.
 */
record Comparison(Interval received, Buckets sent, List<Recovery> banks, DelaySums delays) {
  /**
   * An interval, with the stashes of the intervals before and after it. A list is empty if that
   * interval was not read.
   */
  record Subject(List<Stash> before, Interval interval, List<Stash> after) {}

  static Comparison of(
      Subject subject, Buckets sent, List<Bank> banks, Recovery.Trust trust, SubsetSearch search) {
    Interval received = subject.interval();
    DelaySums delays = new DelaySums(sent.size());
    List<Recovery> recoveries = new ArrayList<>();
    int offset = 0;
    for (int i = 0; i < banks.size(); i++) {
      Recovery recovery =
          new Recovery(
              banks.get(i),
              new Recovery.Stashes(
                  stashOf(subject.before(), i),
                  received.stashes().get(i),
                  stashOf(subject.after(), i)));
      recovery.run(sent, received, offset, trust, search, delays);
      recoveries.add(recovery);
      offset += banks.get(i).buckets();
    }
    return new Comparison(received, sent, recoveries, delays);
  }

  boolean showsReordering() {
    return banks.stream().anyMatch(Recovery::showsReordering);
  }

  private static Stash stashOf(List<Stash> stashes, int bank) {
    return stashes.isEmpty() ? Stash.EMPTY : stashes.get(bank);
  }
}
