package io.p4pulse.softswitch;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.traffic.Blend;
import io.p4pulse.traffic.Downloads;
import io.p4pulse.traffic.FrameWriter;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.PacketSource;
import io.p4pulse.traffic.QuicTraffic;
import io.p4pulse.traffic.Traffic;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * An endless input of generated traffic. Packets are delivered in real time, measured from the
 * first packet.
 */
public final class GeneratedInput implements Input {
  private static final double SESSIONS_PER_SECOND = 2_000;
  private static final double QUIC_FLOWS_PER_SECOND = 3;
  private static final Downloads.Model DOWNLOADS = new Downloads.Model(32, 1, 300, 0.02, 0);
  // Shorter waits are skipped, because sleeping before every packet would cost more than processing
  // the packet.
  private static final long MIN_SLEEP_NANOS = 5_000_000;

  private final long seed;
  private final Downloads downloads;
  private final PacketSource traffic;
  private final Consumer<GeneratedPacket> observer;
  private OptionalLong start = OptionalLong.empty();

  /**
   * Creates the standard mix of traffic. The observer is called with each packet when it is
   * delivered.
   */
  public GeneratedInput(long seed, Consumer<GeneratedPacket> observer) {
    this(seed, observer, List.of());
  }

  /** Creates the standard mix of traffic, and adds the packets of further sources. */
  public GeneratedInput(long seed, Consumer<GeneratedPacket> observer, List<PacketSource> more) {
    this.seed = seed;
    this.observer = observer;
    downloads = new Downloads(seed, DOWNLOADS);
    List<PacketSource> sources =
        new ArrayList<>(
            List.of(
                new Traffic(seed, SESSIONS_PER_SECOND),
                downloads,
                new QuicTraffic(seed, QUIC_FLOWS_PER_SECOND)));
    sources.addAll(more);
    traffic = new Blend(sources.toArray(PacketSource[]::new));
  }

  /**
   * Returns the server prefixes of the generated downloads. Some of them have packet reordering.
   */
  public List<Downloads.Route> routes() {
    return downloads.routes();
  }

  @Override
  public String name() {
    return "generated traffic (seed " + seed + ")";
  }

  @Override
  public boolean next(Frame frame) throws InterruptedException {
    GeneratedPacket packet = traffic.next();
    if (start.isEmpty()) {
      start = OptionalLong.of(System.nanoTime());
    }
    long nanosUntilDue = packet.time() - (System.nanoTime() - start.getAsLong());
    if (nanosUntilDue > MIN_SLEEP_NANOS) {
      TimeUnit.NANOSECONDS.sleep(nanosUntilDue);
    }
    byte[] bytes = FrameWriter.ethernet(packet);
    frame.set(LinkType.ETHERNET, packet.time(), bytes, 0, bytes.length, bytes.length);
    observer.accept(packet);
    return true;
  }
}
