package io.p4pulse.exact;

/** The requests of one protocol that wait for a reply with their token. */
final class Requests implements FlowTable.Owner {
  private static final int MOST = (1 << 21) / Batch.SHARDS;
  private static final int TOKEN = FlowTable.HEADER;
  private static final int STRIDE = TOKEN + 2;

  final Delays delays = new Delays(Delays.LONGEST_RTT);
  final FlowTable table;
  long repeats;

  private final long patience;

  /** Within the patience, a repeat keeps the time of the first. */
  Requests(long bytes, long patience) {
    this.patience = patience;
    table = new FlowTable(STRIDE, (int) Math.min(MOST, bytes / Integer.BYTES / STRIDE), this);
  }

  void onRequest(FlowKey key, long token, long now) {
    delays.requests++;
    expect(key, token, now);
  }

  /** The reply to the latest request may have this token too. */
  void expect(FlowKey key, long token, long now) {
    int at = find(key, key.sender, token);
    if (at == FlowTable.NONE) {
      at = table.add(key, hashOf(key, key.sender, token), now);
      Words.setLong(table.words, at + TOKEN, token);
    } else if (Long.compareUnsigned(now - table.time(at), patience) < 0) {
      repeats++;
    } else {
      table.setTime(at, now);
    }
  }

  void onReply(FlowKey key, long token, long now) {
    int at = find(key, 1 - key.sender, token);
    if (at != FlowTable.NONE) {
      delays.add(now - table.time(at));
      table.remove(at);
    }
  }

  @Override
  public long lifetime(int at) {
    return Delays.LONGEST_RTT;
  }

  private int find(FlowKey key, int asker, long token) {
    int at = table.find(key, hashOf(key, asker, token));
    while (at != FlowTable.NONE && Words.getLong(table.words, at + TOKEN) != token) {
      at = table.findNext(at, key);
    }
    return at;
  }

  private static long hashOf(FlowKey key, int asker, long token) {
    return FlowKey.mix(key.hash, token) ^ asker;
  }
}
