package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.TunnelForm;
import io.p4pulse.testing.VendorForm;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Rare headers, of which the v1model program reads only some. Each must give the results of the
 * plain frames.
 */
class FurtherHeadersTest {
  private static final List<Wire> PLAIN = new Chat().open().exchange(0, 10).frames;
  private static final String MACS = "020000000001020000000002";
  private static final String WIFI = "0000" + "020000000001".repeat(3) + "0000";
  private static final String SNAP = "aaaa030000000800";

  @TempDir Path folder;

  static Stream<Arguments> forms() {
    Stream<Arguments> shared =
        Stream.of(VendorForm.values()).map(each -> form(each.name(), each::apply));
    return Stream.concat(
        shared,
        Stream.of(
            form("CAPWAP", frame -> TunnelForm.udp(false, 5247, "0010020000000000", frame)),
            form(
                "CAPWAP with a radio's address",
                frame ->
                    TunnelForm.udp(true, 5247, "0020021000000000" + "0602000000000100", frame)),
            form(
                "802.11 in CAPWAP",
                frame ->
                    TunnelForm.udp(
                        false, 5247, "0010030000000000" + "0801" + WIFI + SNAP, packet(frame))),
            form(
                "Cisco's 802.11 in CAPWAP",
                frame ->
                    TunnelForm.udp(
                        false,
                        5247,
                        "0010030000000000" + "0188" + WIFI + "0000" + SNAP,
                        packet(frame))),
            form("GRE in UDP", frame -> TunnelForm.udp(false, 4754, "00000800", packet(frame))),
            form("Ethernet in IPv6", frame -> TunnelForm.ip(true, 143, "", frame)),
            form(
                "MPLS in VXLAN-GPE",
                frame ->
                    TunnelForm.udp(false, 4790, "0c00000500000500" + "00064140", packet(frame))),
            form(
                "PPPoE in a pseudowire",
                frame ->
                    TunnelForm.PSEUDOWIRE_WITH_CONTROL_WORD.apply(TunnelForm.PPPOE.apply(frame)))));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("forms")
  void givesThePlainResultsAndSurvivesEveryTruncation(String name, UnaryOperator<Wire> wrap)
      throws IOException {
    List<Wire> wrapped = PLAIN.stream().map(wrap).toList();
    assertSameAsPlain(analyze(CaptureFiles.pcap(wrapped)));

    Wire whole = wrapped.get(0);
    List<Wire> cuts = IntStream.range(1, whole.length() - 20).mapToObj(whole::snapped).toList();
    JsonNode result = analyze(CaptureFiles.pcap(cuts));
    assertThat(result.at("/packets/total").asInt()).isEqualTo(cuts.size());
    assertThat(result.at("/guard/tcp_packets").asInt()).isZero();
  }

  @Test
  void readsPktap() throws IOException {
    String header = "6c000000" + "01000000" + "01000000" + "00".repeat(96);
    List<Wire> frames = PLAIN.stream().map(frame -> frame.spliced(0, 0, header)).toList();
    assertSameAsPlain(analyze(asPktap(frames)));

    Wire first = frames.get(0);
    List<Wire> bad = new ArrayList<>(IntStream.range(1, 130).mapToObj(first::snapped).toList());
    bad.addAll(List.of(first.spliced(0, 4, "ffffff7f"), first.spliced(8, 4, "02010000")));
    assertThat(analyze(asPktap(bad)).at("/packets/measured").asInt()).isZero();
  }

  @Test
  void aRoutedPacketCountsForItsFinalDestination() throws IOException {
    List<Wire> trip = Script.roundTrip(0, Script.endpoint("2001:db8::1", 443), 0, 20_000);
    Wire data = trip.get(0);
    String server = HexFormat.of().formatHex(data.bytes(), 38, 54);
    String waypoint = "20010db8000f" + "00".repeat(9) + "01";
    Wire routed =
        data.spliced(38, 16, waypoint + "0604040101000000" + server + waypoint)
            .withU8(20, 43)
            .withU16(18, data.u16(18) + 40);

    JsonNode result = analyze(CaptureFiles.pcap(List.of(routed, trip.get(1))));

    assertThat(result.at("/rtt/mean_seconds").asDouble()).isCloseTo(0.02, within(1e-9));
    assertThat(result.get("servers").findValuesAsText("server")).containsExactly("2001:db8::1");
  }

  @Test
  void namesAnUnknownEtherTypeInTheSmallestCapture() throws IOException {
    Wire arp = PLAIN.get(0).withU16(12, 0x0806);
    assertThat(analyze(CaptureFiles.pcap(List.of(arp))).get("warnings")).isEmpty();

    JsonNode result =
        analyze(CaptureFiles.pcap(List.of(arp, arp.spliced(12, 0, "81000007" + "abcd0000"))));

    assertThat(result.get("warnings").toString())
        .contains("1 frame with an unknown EtherType (0xabcd)");
  }

  @Test
  void thePiecesOfAnOffloadedSegmentAreDuplicatesWhateverTheirIds() throws IOException {
    var server = Script.endpoint("198.18.0.1", 443);
    List<Wire> frames = new ArrayList<>();
    frames.add(Script.tcp(0, Script.CLIENT, server, new Tcp(0, 1, Tcp.ACK, 3000)).withU16(18, 7));
    for (int i = 0; i < 3; i++) {
      frames.add(
          Script.tcp(10 + i, Script.CLIENT, server, new Tcp(1000 * i, 1, Tcp.ACK, 1000))
              .withU16(18, 500 * (i + 1)));
    }
    frames.add(Script.tcp(20_000, server, Script.CLIENT, new Tcp(1, 3000, Tcp.ACK, 0)));

    JsonNode result = analyze(CaptureFiles.pcap(frames));

    assertThat(result.at("/copies/packets").asInt()).isEqualTo(3);
    assertThat(result.at("/connections/0/retransmitted").asInt()).isZero();
    assertThat(result.at("/rtt/samples").asInt()).isEqualTo(1);
  }

  private void assertSameAsPlain(JsonNode result) throws IOException {
    JsonNode plain = analyze(CaptureFiles.pcap(PLAIN));
    assertThat(plain.at("/rtt/samples").asInt()).isEqualTo(12);
    for (String part : List.of("rtt", "connections", "packets", "warnings")) {
      assertThat(result.get(part)).as(part).isEqualTo(plain.get(part));
    }
  }

  private JsonNode analyze(byte[] capture) throws IOException {
    return Cli.analyze(Files.write(folder.resolve("a.pcap"), capture));
  }

  private static byte[] asPktap(List<Wire> frames) {
    byte[] capture = CaptureFiles.pcap(frames);
    return ByteBuffer.wrap(capture).order(ByteOrder.LITTLE_ENDIAN).putInt(20, 258).array();
  }

  private static Arguments form(String name, UnaryOperator<Wire> wrap) {
    return Arguments.of(name, wrap);
  }

  private static Wire packet(Wire frame) {
    return frame.spliced(0, 14, "");
  }
}
