package io.p4pulse.exact;

import io.p4pulse.measure.AddressSet;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.group.GroupTable;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.reorder.ReorderingSettings;
import java.util.BitSet;

/**
 * The engine's settings in the forms that a shard needs for each packet. It is immutable.
 *
 * @param isSample whether the connections are the few that a switch follows
 */
record Settings(
    EngineSettings given,
    AddressSet localNetworks,
    GroupTable groups,
    BitSet localGroups,
    ReorderingSettings reordering,
    boolean ordersRemoteSendersOnly,
    long slowThreshold,
    long minResponseTime,
    BitSet quicPorts,
    long longestQuicRtt,
    boolean isSample) {
  static Settings of(EngineSettings given) {
    return of(given, false);
  }

  static Settings of(EngineSettings given, boolean isSample) {
    ExactSettings basic = given.basic();
    BitSet quicPorts = new BitSet();
    basic.quic().ports().forEach(quicPorts::set);
    BitSet localGroups = new BitSet();
    for (int i = 0; i < given.groups().size(); i++) {
      localGroups.set(i, given.groups().get(i).isWithin(basic.localNetworks()));
    }
    return new Settings(
        given,
        new AddressSet(basic.localNetworks()),
        new GroupTable(given.groups()),
        localGroups,
        basic.reordering(),
        basic.reordering().isRemoteOnly(basic.localNetworks()),
        basic.slowThreshold().toNanos(),
        given.findings().minResponseTime().toNanos(),
        quicPorts,
        basic.quic().longestRtt().toNanos(),
        isSample);
  }

  PrefixSettings prefixes() {
    return given.basic().prefixes();
  }

  boolean isEnabled(String section) {
    return !given.disabled().contains(section);
  }

  /** The groups by which this pair type is split, if it is. */
  GroupTable groupsOf(Pair pair) {
    return given.pairsByGroup().contains(pair) ? groups : GroupTable.EMPTY;
  }
}
