package io.p4pulse.target;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Passes digests from the gRPC threads to the agent's thread. When the queue is full, further
 * digests are dropped and counted.
 */
public final class DigestQueue {
  private static final int CAPACITY = 65_536;

  /** A queued batch. Only its first {@code count} digests fitted into the queue. */
  private record QueuedBatch(String name, DigestBatch batch, int count) {}

  private List<QueuedBatch> queue = new ArrayList<>();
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

  /**
   * Queues as many digests of the batch as fit. The caller must not change the batch afterwards.
   */
  public synchronized void offer(String name, DigestBatch batch) {
    int count = Math.min(batch.size(), CAPACITY - waiting);
    received += batch.size();
    dropped += batch.size() - count;
    waiting += count;
    if (count > 0) {
      queue.add(new QueuedBatch(name, batch, count));
    }
  }

  /** Counts a digest that could not be decoded. */
  public synchronized void reject() {
    received++;
    dropped++;
  }

  /**
   * Removes the digests that are queued at this moment. Digests that arrive during the call stay in
   * the queue, so a flood of digests cannot block the caller.
   */
  public List<Digest> drain() {
    List<Digest> digests = new ArrayList<>();
    drainTo(digests::add);
    return digests;
  }

  /** Like {@link #drain}, but unpacks one digest at a time. */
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

  /** Whether so many digests are queued that the agent should drain the queue immediately. */
  public synchronized boolean isFilling() {
    return waiting >= CAPACITY / 32;
  }

  public synchronized long received() {
    return received;
  }

  public synchronized long dropped() {
    return dropped;
  }

  private synchronized List<QueuedBatch> take() {
    List<QueuedBatch> taken = queue;
    queue = new ArrayList<>();
    waiting = 0;
    return taken;
  }
}
