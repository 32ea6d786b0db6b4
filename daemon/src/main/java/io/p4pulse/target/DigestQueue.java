package io.p4pulse.target;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicLong;

/** Hands digests from a protocol's threads to the agent's. Past its bound it drops and counts. */
public final class DigestQueue {
  private static final int CAPACITY = 65_536;

  private final BlockingQueue<Digest> queue = new ArrayBlockingQueue<>(CAPACITY);
  private final AtomicLong received = new AtomicLong();
  private final AtomicLong dropped = new AtomicLong();

  public void offer(Digest digest) {
    received.incrementAndGet();
    if (!queue.offer(digest)) {
      dropped.incrementAndGet();
    }
  }

  /** Counts a digest that could not be decoded. */
  public void reject() {
    received.incrementAndGet();
    dropped.incrementAndGet();
  }

  /** Takes what is waiting now, so that a flood cannot hold the caller. */
  public List<Digest> drain() {
    List<Digest> digests = new ArrayList<>();
    queue.drainTo(digests);
    return digests;
  }

  public long received() {
    return received.get();
  }

  public long dropped() {
    return dropped.get();
  }
}
