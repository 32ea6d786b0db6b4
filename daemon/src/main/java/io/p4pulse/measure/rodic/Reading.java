package io.p4pulse.measure.rodic;

/** The values of one flow's register cells on this switch. */
record Reading(long chunk, long received, long otherDscp, long conflicts, GroupLoss groupLoss) {
  static final Reading CLEARED = new Reading(0, 0, 0, 0, GroupLoss.NONE);
}
