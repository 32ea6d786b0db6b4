package io.p4pulse.softswitch.tna;

import io.p4pulse.capture.Frame;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Rule;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.Words;
import java.util.Collection;
import java.util.Set;

/**
 * Runs a Tofino profile in Java, with four pipes and the limits of the hardware. It is tested
 * against recordings of the P4 source running in an interpreter, and has not been compared with a
 * real chip. Thread-safe.
 */
public final class SoftChip implements Chip {
  /** The register sizes that the program was compiled with. Each is a power of two. */
  public record Sizes(int rttSlots, int guardSlots, int fridgeSlots, int buckets, int sketchWidth) {
    /** Uses the default width for the sketch. */
    public Sizes(int rttSlots, int guardSlots, int fridgeSlots, int buckets) {
      this(rttSlots, guardSlots, fridgeSlots, buckets, 1 << 12);
    }

    public static final Sizes DEFAULT = new Sizes(1 << 16, 1 << 16, 1 << 16, 1 << 10);
  }

  private final Store store = new Store();
  private final Probe probe;
  private final Egress egress;

  public SoftChip(Profile profile, Sizes sizes, Egress egress) {
    this.egress = egress;
    probe = new Probe(profile, sizes, store);
  }

  /**
   * Processes a frame in the pipe that its ingress port belongs to. The frame's timestamp is in
   * nanoseconds.
   */
  public synchronized void process(Frame frame, int port) {
    int out = probe.apply(frame, port);
    if (out != Pipeline.DROPPED) {
      egress.send(out, frame);
    }
  }

  Store store() {
    return store;
  }

  @Override
  public void checkAlive() {}

  @Override
  public boolean has(String name) {
    return store.has(name);
  }

  @Override
  public synchronized Set<Rule> readRules(String table) throws SwitchException {
    return store.findTable(table).rules();
  }

  @Override
  public synchronized void setRules(String table, Collection<Rule> rules) throws SwitchException {
    store.findTable(table).set(rules);
  }

  @Override
  public synchronized void setParameter(String name, long value) throws SwitchException {
    store.findParameter(name).value = (int) value;
  }

  @Override
  public int size(String name) throws SwitchException {
    return store.findMemory(name).size();
  }

  @Override
  public synchronized Words read(String name, int cells) throws SwitchException {
    return store.findMemory(name).read(cells);
  }

  @Override
  public synchronized void clear(String name) throws SwitchException {
    store.findMemory(name).reset();
  }

  @Override
  public synchronized void clear(String name, int from, int to) throws SwitchException {
    store.findMemory(name).zero(from, to);
  }

  @Override
  public synchronized void listen(String digest, Chip.Listener listener) throws SwitchException {
    store.findDigest(digest).listener = listener;
  }

  @Override
  public synchronized void generate(byte[] frame) {
    for (int pipe = 0; pipe < MOST_PIPES; pipe++) {
      process(Egress.ownFrame(frame), pipe << PORT_BITS | Probe.GENERATOR_PORT);
    }
  }

  @Override
  public void close() {}
}
