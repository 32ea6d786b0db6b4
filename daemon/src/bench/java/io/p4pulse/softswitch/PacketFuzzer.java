package io.p4pulse.softswitch;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.exact.ExactEngine;
import io.p4pulse.exact.ExactSettings;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.testing.Twin;
import java.time.Duration;

/**
 * A Jazzer target that treats its input as a frame. The first byte chooses the link type, and the
 * second how much of the frame is missing from the capture.
 */
public final class PacketFuzzer {
  private static Twin twin;
  private static final ExactEngine ENGINE =
      new ExactEngine(
          TunnelSettings.DEFAULT.parser(),
          ExactSettings.of(PrefixSettings.DEFAULT, Duration.ZERO, 1 << 20));
  private static long nanos;

  private PacketFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) throws Exception {
    if (twin == null) {
      twin = new Twin("{rtt: {slow_threshold: 0s}, reordering: {heavy_hitters: {enabled: true}}}");
    }
    if (bytes.length >= 2) {
      LinkType link = LinkType.values()[(bytes[0] & 255) % LinkType.values().length];
      Frame frame = new Frame();
      nanos += 1_000_000;
      frame.set(link, nanos, bytes, 2, bytes.length - 2, bytes.length - 2 + 8 * (bytes[1] & 255));
      twin.pipeline().process(frame);
      ENGINE.accept(frame);
      twin.deliverDigests();
    }
  }
}
