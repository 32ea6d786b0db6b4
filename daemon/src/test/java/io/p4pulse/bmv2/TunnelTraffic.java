package io.p4pulse.bmv2;

import io.p4pulse.testing.Chat;
import io.p4pulse.testing.TunnelForm;
import io.p4pulse.testing.VendorForm;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Every form of tunnel, alone and nested, cut off at every byte, and damaged. */
final class TunnelTraffic {
  private static final List<TunnelForm> FORMS = List.of(TunnelForm.values());

  private TunnelTraffic() {}

  static List<Wire> frames(Random random) {
    List<Wire> frames = new ArrayList<>();
    List<Wire> plain = Workload.generate(random.nextLong(), 1500).frames();
    for (Wire inner : plain) {
      Wire frame = inner;
      for (int depth = 1 + random.nextInt(5) / 2; depth > 0; depth--) {
        TunnelForm form = FORMS.get(random.nextInt(FORMS.size()));
        frame = form.apply(frame);
        depth = form.runsOverIp() ? depth : 0;
      }
      int fate = random.nextInt(10);
      if (fate == 0 && (frame.u16(12) == 0x0800 || frame.u16(12) == 0x86dd)) {
        frames.addAll(TunnelForm.fragments(frame, 8 * (4 + random.nextInt(40)), frames.size()));
      } else {
        frames.add(
            fate == 1
                ? Chat.tagged(frame, random.nextInt(2))
                : fate < 4
                    ? frame.withU8(
                        12 + random.nextInt(Math.min(70, frame.length() - 12)), random.nextInt(256))
                    : frame);
      }
    }
    Wire inner = plain.get(0);
    for (TunnelForm form : FORMS) {
      Wire frame = form.apply(inner);
      // The IP length is set to 0, which means unknown. Otherwise a switch would count a truncated
      // frame as short, and parse no further.
      Wire open = form.runsOverIp() ? frame.withU16(frame.u16(12) == 0x0800 ? 16 : 18, 0) : frame;
      for (int length = form.runsOverIp() ? 34 : 14;
          length < frame.length() - inner.length() + 36;
          length++) {
        frames.add(open.snapped(length));
      }
    }
    for (VendorForm form : VendorForm.values()) {
      frames.add(form.apply(plain.get(form.ordinal())));
      Wire frame = form.apply(inner);
      IntStream.range(14, 30).mapToObj(frame::snapped).forEach(frames::add);
    }
    frames.addAll(oddities(inner));
    return frames;
  }

  private static List<Wire> oddities(Wire inner) {
    List<Wire> frames = new ArrayList<>();
    Wire nested = inner;
    for (int layer = 0; layer < 7; layer++) {
      nested = TunnelForm.PSEUDOWIRE.apply(nested);
      frames.add(nested);
    }
    Wire labelled = TunnelForm.MPLS.apply(inner);
    frames.add(labelled.spliced(14, 0, "00064040".repeat(8)));
    frames.add(labelled.spliced(12, 2, "8864" + "110000010000" + "0281"));
    for (int count : new int[] {7, 8, 30, 31, 32}) {
      frames.add(
          TunnelForm.udp(
              false,
              2152,
              "34ff000000000007" + "00000085" + "01000085".repeat(count) + "01000000",
              inner.spliced(0, 14, "")));
      frames.add(TunnelForm.udp(false, 37_008, "01000001" + "00".repeat(count) + "01", inner));
    }
    frames.add(TunnelForm.udp(false, 2152, "34ff000000000007" + "00000085" + "00000000", inner));
    for (int port : new int[] {9, 1194, 1701, 4500, 4789, 5247, 6635}) {
      for (String start :
          List.of(
              "0800000000000500",
              "0000655800000500",
              "0100000101000000",
              "0400000011111111",
              "30ff%04x00000007".formatted(inner.length()),
              "5555555555555555")) {
        frames.add(TunnelForm.udp(false, port, start, inner));
      }
    }
    for (int protocol : new int[] {47, 50, 97, 115, 137}) {
      frames.add(TunnelForm.ip(false, protocol, "3001880b00000000", inner));
    }
    for (int type : new int[] {0x88e5, 0x88e7, 0x22f3, 0x894f, 0x8926, 0x8909, 0x0026}) {
      frames.add(inner.withU16(12, type));
    }
    return frames;
  }
}
