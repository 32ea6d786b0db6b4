package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.tunnels.TunnelCount;
import io.p4pulse.packet.Encapsulation;
import io.p4pulse.packet.FrameParser;
import io.p4pulse.packet.Headers;
import io.p4pulse.packet.Outcome;
import io.p4pulse.packet.Unopened;
import io.p4pulse.snapshot.Report;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Parses frames into packets, and counts what became of each frame. */
final class PacketReader {
  final UnknownEtherTypes unknownEtherTypes = new UnknownEtherTypes();
  final IcmpParser icmp = new IcmpParser();

  private final long[] outcomes = new long[Outcome.values().length];
  private final long[] openedTunnels = new long[Encapsulation.values().length];
  private final long[] unopenedTunnels = new long[Unopened.CELLS];
  private final FragmentAssembler fragments = new FragmentAssembler();
  private final Headers headers = new Headers();
  private FrameParser parser;
  private int unexpectedTunnelPort;

  PacketReader(FrameParser parser) {
    this.parser = parser;
  }

  void setParser(FrameParser replacement) {
    parser = replacement;
  }

  /**
   * Parses a frame and adds its packet to the batch. Returns that packet, or null if there is
   * nothing to measure.
   */
  @Nullable Packet read(Frame given, Batch batch) {
    Frame frame = given;
    Outcome outcome = parser.parse(frame, headers);
    int opened = headers.opened;
    while (parser.fragment().isPresent
        && FragmentAssembler.mustWait(parser.fragment(), headers, outcome)) {
      frame = fragments.add(frame, parser.fragment());
      if (frame == null) {
        // One fragment counts for the packet, and the others as later fragments.
        count(Outcome.LATER_FRAGMENT);
        return null;
      }
      outcome = parseReassembled(frame);
      opened |= headers.opened;
    }
    count(outcome);
    countTunnels(opened);
    if (headers.kind == Headers.Kind.OTHER) {
      if (outcome == Outcome.OTHER_PROTOCOL && !headers.isSoundIp && headers.unopened == null) {
        unknownEtherTypes.add(parser.etherType());
      }
      IcmpError error = outcome == Outcome.OTHER_PROTOCOL ? icmp.parse(frame, headers) : null;
      return error == null ? null : batch.addQuoted(icmp.quoted, error);
    }
    return batch.add(headers, frame);
  }

  Report packetsReport() {
    return PacketCount.report(cell -> outcomes[cell]);
  }

  Report tunnelsReport() {
    return TunnelCount.report(
        List.of(Encapsulation.values()),
        each -> openedTunnels[each.number()],
        each -> unopenedTunnels[each.cell()],
        unexpectedTunnelPort);
  }

  // The reassembled packet has no outer headers, so it keeps the tags of its last fragment.
  private Outcome parseReassembled(Frame frame) {
    int vlans = headers.vlans;
    int vnis = headers.vnis;
    Outcome outcome = parser.parse(frame, headers);
    if (headers.opened == 0) {
      headers.vlans = vlans;
      headers.vnis = vnis;
    }
    return outcome;
  }

  @SuppressWarnings("EnumOrdinal") // The report takes the outcomes in their order.
  private void count(Outcome outcome) {
    outcomes[outcome.ordinal()]++;
  }

  private void countTunnels(int opened) {
    for (int left = opened; left != 0; left &= left - 1) {
      openedTunnels[Integer.numberOfTrailingZeros(left)]++;
    }
    Unopened reason = headers.unopened;
    if (reason != null) {
      unopenedTunnels[reason.cell()]++;
    }
    if (reason == Unopened.OTHER_PORT) {
      unexpectedTunnelPort = headers.destinationPort;
    }
  }
}
