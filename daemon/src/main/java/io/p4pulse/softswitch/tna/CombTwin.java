package io.p4pulse.softswitch.tna;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One end of the links that FineComb measures; the twin of comb.p4. Each sampled packet adds its
 * timestamp, its digest (a hash) and a count to a bucket. A sync packet starts a new interval.
 */
final class CombTwin {
  static final int LINKS = 16;

  private static final int BUCKET_BITS = 10;

  private final Table settings;
  private final Table members;
  private final Table syncs;
  private final Table banks;
  private final Memory labels;
  private final Memory packets;
  private final Memory sequences;
  private final Memory openings;
  private final Memory packetsBefore;
  private final Memory ignoredSyncs;
  private final Memory counts;
  private final Memory sums;
  private final @Nullable StashTwin stash;

  CombTwin(Store store, String name, @Nullable StashTwin stash) {
    this.stash = stash;
    settings = store.table(name + ".settings");
    members = store.table(name + ".members");
    syncs = store.table(name + ".syncs");
    banks = store.table(name + ".banks");
    labels = store.register(name + ".labels", LINKS, 0, 0);
    packets = store.register(name + ".packets", LINKS, 0, 0);
    sequences = store.register(name + ".sequences", LINKS, 0);
    openings = store.register(name + ".openings", 2 * LINKS, 0, 0);
    packetsBefore = store.register(name + ".packets_before", 2 * LINKS, 0);
    ignoredSyncs = store.counter(name + ".ignored_syncs", 2 * LINKS);
    counts = store.register(name + ".counts", (2 * LINKS) << BUCKET_BITS, 0, 0);
    sums = store.register(name + ".sums", (2 * LINKS) << BUCKET_BITS, 0, 0);
  }

  /** Handles a sync packet. Returns the rule of its link, or null if the link is unknown. */
  Table.@Nullable Hit synchronize(PacketMetadata pass, PacketMetadata.Sync sync) {
    Table.Hit link = syncs.exact(sync.token(), Integer.toUnsignedLong(sync.link()), pass.pipe());
    if (link == null || settings.exact() == null) {
      return link;
    }
    int row = link.get("row");
    int open = labels.get(pass, row, 1);
    if (labels.get(pass, row, 0) != sync.generation() || sync.number() - open > 0) {
      labels.setPair(pass, row, sync.generation(), sync.number());
      int half = 2 * row + (sequences.add(pass, row, 0, 1) & 1);
      openings.setPair(pass, half, sync.generation(), sync.number());
      packetsBefore.set(pass, half, 0, packets.get(pass, row, 0));
    } else {
      ignoredSyncs.count(2 * row + (open == sync.number() ? 1 : 0));
    }
    return link;
  }

  void count(PacketMetadata pass) {
    Table.Hit link = members.filter(pass);
    if (link == null || settings.exact() == null) {
      return;
    }
    int row = link.get("row");
    packets.countUp(pass, row);
    int lot = hash(Crc.IEEE, pass) + hash(Crc.CASTAGNOLI, pass);
    if (banks.longest(lot) == null) {
      return;
    }
    int digest = Crc.IEEE.of(lot);
    int sequence = sequences.get(pass, row, 0);
    int cell = (2 * row + (sequence & 1)) << BUCKET_BITS | digest >>> (Integer.SIZE - BUCKET_BITS);
    if (counts.get(pass, cell, 0) != sequence) {
      counts.setPair(pass, cell, sequence, 0);
      sums.setPair(pass, cell, 0, 0);
    }
    counts.add(pass, cell, 1, 1);
    sums.add(pass, cell, 0, digest);
    sums.add(pass, cell, 1, pass.now);
    if (stash != null) {
      stash.keep(pass, row, sequence, digest);
    }
  }

  private static int hash(Crc crc, PacketMetadata pass) {
    ByteBuffer bytes = pass.forward();
    bytes.putShort((short) pass.length).putShort((short) pass.ipId).putShort((short) pass.checksum);
    return crc.of(bytes, pass.sequence, pass.acknowledgement);
  }
}
