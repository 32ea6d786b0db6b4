package io.p4pulse.softswitch.tna;

/**
 * Stores the digest and the timestamp of the first and the last sampled packets of each FineComb
 * interval at the receiver; the twin of stash.p4.
 */
final class StashTwin {
  private static final int SUBSTASH = 256;

  private final Memory cursors;
  private final Memory entries;

  StashTwin(Store store) {
    cursors = store.register("link_stash.cursors", CombTwin.LINKS, 0, 0);
    entries = store.register("link_stash.entries_kept", CombTwin.LINKS * 4 * SUBSTASH, 0, 0);
  }

  void keep(PacketMetadata pass, int row, int sequence, int digest) {
    int place = cursors.get(pass, row, 0) == sequence ? cursors.get(pass, row, 1) + 1 : 0;
    cursors.setPair(pass, row, sequence, place);
    int substash = 4 * row + 2 * (sequence & 1) + ((place & -SUBSTASH) == 0 ? 0 : 1);
    entries.setPair(pass, substash * SUBSTASH + (place & (SUBSTASH - 1)), digest, pass.now);
  }
}
