package io.p4pulse.target.tofino;

import io.p4pulse.target.Digest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.SwitchException;
import java.math.BigInteger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One type of digest. Each pipe numbers its own, and the agent sees the sum of those numbers. */
final class DigestView {
  // Far longer than a digest is on its way, and shorter than the agent waits for one.
  private static final long GIVE_UP_NANOS = Duration.ofSeconds(2).toNanos();

  /** Gives the members that follow the number. */
  interface Translation {
    List<BigInteger> apply(int pipe, List<BigInteger> members);
  }

  private final Chip chip;
  private final DigestQueue queue;
  private final String name;
  private final String part;
  private final String numbers;
  private final Translation translation;
  private final PipeNumbers seen = new PipeNumbers(GIVE_UP_NANOS);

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

  /** How many the pipes have sent together. */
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
