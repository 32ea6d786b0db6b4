package io.p4pulse.target.tofino;

import io.p4pulse.target.Digest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Presents one type of digest in its v1model form. Each pipe numbers its digests separately, and
 * the agent sees the sum of those sequence numbers as a single sequence.
 */
final class DigestView {
  // The time after which a missing digest counts as lost. It is much longer than the delivery of a
  // digest takes, and shorter than the time for which the agent waits for a digest.
  private static final long LOSS_TIMEOUT_NANOS = Duration.ofSeconds(2).toNanos();

  /** Converts the members that follow the sequence number to their v1model form. */
  interface Translation {
    List<BigInteger> apply(int pipe, List<BigInteger> members);
  }

  private final Chip chip;
  private final DigestQueue queue;
  private final String name;
  private final String part;
  private final String numbers;
  private final Translation translation;
  private final PipeNumbers seen = new PipeNumbers(LOSS_TIMEOUT_NANOS);

  DigestView(
      Chip chip,
      DigestQueue queue,
      String name,
      String part,
      String numbers,
      Translation translation) {
    this.chip = chip;
    this.queue = queue;
    this.name = name;
    this.part = part;
    this.numbers = numbers;
    this.translation = translation;
  }

  void enable() throws SwitchException {
    seen.startAt(readNumbers(), System.nanoTime());
    chip.listen(part, this::receive);
  }

  /** The total number of digests that all pipes have sent. */
  long sent() throws SwitchException {
    long[] sent = readNumbers();
    seen.onSent(sent, System.nanoTime());
    return Arrays.stream(sent).sum();
  }

  private long[] readNumbers() throws SwitchException {
    Words words = chip.read(numbers, 1);
    long[] sent = new long[Chip.MOST_PIPES];
    Arrays.setAll(sent, pipe -> pipe < words.pipes() ? words.longCount(pipe, 0) : 0);
    return sent;
  }

  private void receive(int pipe, List<BigInteger> members) {
    List<BigInteger> translated = new ArrayList<>();
    translated.add(BigInteger.valueOf(seen.onReceived(pipe, members.get(0).intValue())));
    translated.addAll(translation.apply(pipe, members.subList(1, members.size())));
    queue.offer(new Digest(name, translated));
  }
}
