package io.p4pulse.target;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Hands digests from a protocol's threads to the agent's. Past its bound it drops and counts. */
public final class DigestQueue {
  private static final int CAPACITY = 65_536;

  /** The rest of the batch found no room. */
  private record Admitted(String name, DigestBatch batch, int count) {}

  private List<Admitted> queue = new ArrayList<>();
  private int waiting;
  private long received;
  private long dropped;

  public void offer(Digest digest) {
    DigestBatch batch = new DigestBatch(12 * digest.members().size());
    batch.startDigest();
    for (BigInteger member : digest.members()) {
      byte[] value = member.toByteArray();
      batch.addMember(value, 0, value.length);
    }
    offer(digest.name(), batch);
  }

  /** The batch must not change afterwards. */
  public synchronized void offer(String name, DigestBatch batch) {
    int count = Math.min(batch.size(), CAPACITY - waiting);
    received += batch.size();
    dropped += batch.size() - count;
    waiting += count;
    if (count > 0) {
      queue.add(new Admitted(name, batch, count));
    }
  }

  /** Counts a digest that could not be decoded. */
  public synchronized void reject() {
    received++;
    dropped++;
  }

  /** Takes what is waiting now, so that a flood cannot hold the caller. */
  public List<Digest> drain() {
    List<Digest> digests = new ArrayList<>();
    drainTo(digests::add);
    return digests;
  }

  /** The same, with one digest unpacked at a time. */
  public void drainTo(Consumer<Digest> consumer) {
    take()
        .forEach(
            each ->
                each.batch()
                    .unpack(
                        each.name(),
                        each.count(),
                        digest -> CarriedDigests.unpack(digest, consumer)));
  }

  /** Whether so much is waiting that it should be drained without delay. */
  public synchronized boolean isFilling() {
    return waiting >= CAPACITY / 32;
  }

  public synchronized long received() {
    return received;
  }

  public synchronized long dropped() {
    return dropped;
  }

  private synchronized List<Admitted> take() {
    List<Admitted> taken = queue;
    queue = new ArrayList<>();
    waiting = 0;
    return taken;
  }
}
