package io.p4pulse.target;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Hands digests from a protocol's threads to the agent's. Past its bound it drops and counts. */
public final class DigestQueue {
  private static final int CAPACITY = 65_536;

  private final BlockingQueue<Packed> queue = new ArrayBlockingQueue<>(CAPACITY);
  private final AtomicLong received = new AtomicLong();
  private final AtomicLong dropped = new AtomicLong();

  public void offer(Digest digest) {
    received.incrementAndGet();
    if (!queue.offer(Packed.of(digest))) {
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
    drainTo(digests::add);
    return digests;
  }

  /** The same, with one digest unpacked at a time. */
  public void drainTo(Consumer<Digest> consumer) {
    List<Packed> waiting = new ArrayList<>();
    queue.drainTo(waiting);
    waiting.forEach(packed -> consumer.accept(packed.unpack()));
  }

  public long received() {
    return received.get();
  }

  public long dropped() {
    return dropped.get();
  }

  /** Each member after its length. A full queue then takes a quarter of the memory. */
  private static final class Packed {
    private final String name;
    private final byte[] bytes;

    private Packed(String name, byte[] bytes) {
      this.name = name;
      this.bytes = bytes;
    }

    static Packed of(Digest digest) {
      int length = 0;
      for (BigInteger member : digest.members()) {
        length += Integer.BYTES + member.bitLength() / 8 + 1;
      }
      ByteBuffer out = ByteBuffer.allocate(length);
      for (BigInteger member : digest.members()) {
        byte[] value = member.toByteArray();
        out.putInt(value.length).put(value);
      }
      return new Packed(digest.name(), out.array());
    }

    Digest unpack() {
      List<BigInteger> members = new ArrayList<>();
      for (ByteBuffer in = ByteBuffer.wrap(bytes); in.hasRemaining(); ) {
        byte[] value = new byte[in.getInt()];
        in.get(value);
        members.add(new BigInteger(value));
      }
      return new Digest(name, members);
    }
  }
}
