package io.p4pulse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.primitives.Bytes;
import io.p4pulse.export.TextTable;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.CaptureFiles.Interface;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.HeaderForm;
import io.p4pulse.testing.LinkForm;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import io.p4pulse.traffic.GeneratedPacket;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The same traffic gives the same result, whatever its headers and its file look like. */
class CaptureFormsTest {
  private static final Workload WORKLOAD = Workload.generate(1, 5_000);
  private static final List<Wire> FRAMES = WORKLOAD.frames();

  @TempDir Path folder;

  static Stream<Arguments> linksAndForms() {
    return Stream.of(LinkForm.values())
        .flatMap(
            link ->
                Stream.of(HeaderForm.values())
                    .filter(form -> link == LinkForm.ETHERNET || !form.name().contains("VLAN"))
                    .map(form -> Arguments.of(link, form)));
  }

  @Test
  void theTrafficWrapsItsSequenceNumbersAndUsesBothIpVersions() {
    assertThat(WORKLOAD.packets())
        .anyMatch(
            packet ->
                packet.content() instanceof GeneratedPacket.Tcp tcp
                    && tcp.sequence() < 0
                    && tcp.sequence() + tcp.length() > 0)
        .anyMatch(packet -> packet.source().isIpv6())
        .anyMatch(packet -> !packet.source().isIpv6());
  }

  @ParameterizedTest
  @MethodSource("linksAndForms")
  void findsEverySample(LinkForm link, HeaderForm form) throws IOException {
    List<Wire> frames =
        FRAMES.stream()
            .map(form::apply)
            .map(frame -> link == LinkForm.ETHERNET ? frame : link.carry(frame))
            .toList();
    assertExact(CaptureFiles.pcap(frames, link.number(), ByteOrder.LITTLE_ENDIAN, false));
  }

  @Test
  void readsPcapInBothOrdersAndResolutions() throws IOException {
    assertExact(CaptureFiles.pcap(FRAMES, 1, ByteOrder.BIG_ENDIAN, false));
    assertExact(CaptureFiles.pcap(FRAMES, 1, ByteOrder.BIG_ENDIAN, true));
    assertExact(CaptureFiles.pcap(FRAMES, 1, ByteOrder.LITTLE_ENDIAN, true));
  }

  @Test
  void readsOldPcapWithSwappedLengthFields() throws IOException {
    List<Wire> frames = FRAMES.stream().map(frame -> frame.snapped(128)).toList();
    for (int minor : new int[] {2, 3}) {
      ByteBuffer file = ByteBuffer.wrap(CaptureFiles.pcap(frames, 1, ByteOrder.BIG_ENDIAN, false));
      int at = 24;
      for (Wire frame : frames) {
        file.putInt(at + 8, frame.length()).putInt(at + 12, frame.bytes().length);
        at += 16 + frame.bytes().length;
      }
      assertExact(file.putShort(6, (short) minor).array());
    }
  }

  @Test
  void readsTheModifiedPcapWithLongerRecords() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    file.write(ByteBuffer.wrap(CaptureFiles.pcap(List.of())).putInt(0, 0x34cdb2a1).array());
    for (Wire frame : FRAMES) {
      byte[] alone = CaptureFiles.pcap(List.of(frame));
      file.write(alone, 24, 16);
      file.write(new byte[8]);
      file.write(frame.bytes());
    }
    assertExact(file.toByteArray());
  }

  @Test
  void readsPcapngSectionsWithDifferentInterfaces() throws IOException {
    Interface[] interfaces = {
      Interface.of(LinkForm.ETHERNET, 6),
      Interface.of(LinkForm.RAW, 9),
      Interface.of(LinkForm.COOKED_V2, 12)
    };
    assertExact(
        Bytes.concat(
            CaptureFiles.pcapng(FRAMES.subList(0, 2_000), ByteOrder.LITTLE_ENDIAN, interfaces),
            CaptureFiles.pcapng(
                FRAMES.subList(2_000, FRAMES.size()),
                ByteOrder.BIG_ENDIAN,
                Interface.of(LinkForm.PPP, 7))));
  }

  @Test
  void readsTimesInPowersOfTwo() throws IOException {
    JsonNode result =
        analyze(
            CaptureFiles.pcapng(
                FRAMES, ByteOrder.BIG_ENDIAN, Interface.of(LinkForm.ETHERNET, 128 + 30)));
    assertThat(result.at("/rtt/mean_seconds").asDouble())
        .isCloseTo(WORKLOAD.truth("rtt").getAverage(), within(2e-9));
  }

  @Test
  void readsGzipOfSeveralMembers() throws IOException {
    byte[] plain = CaptureFiles.pcap(FRAMES);
    assertExact(
        Bytes.concat(
            CaptureFiles.gzip(Arrays.copyOf(plain, 1001)),
            CaptureFiles.gzip(Arrays.copyOfRange(plain, 1001, plain.length))));
  }

  @Test
  void readsStandardInput() {
    InputStream original = System.in;
    System.setIn(new ByteArrayInputStream(CaptureFiles.pcap(FRAMES)));
    try {
      WORKLOAD.assertFoundExactly(Cli.analyze(Path.of("-")));
    } finally {
      System.setIn(original);
    }
  }

  @Test
  void printsTablesAndAHistogram() throws IOException {
    Path file = Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(FRAMES));
    assertThat(Cli.run("analyze", file).out())
        .startsWith("Is it the network? ")
        .contains("\n5000 packets: 5000 measured, 0 ignored, 0 skipped")
        .containsPattern("rtt +" + TextTable.count(WORKLOAD.truth("rtt").getCount()))
        .containsPattern("20 ms +\\d+ +#+\n");
  }

  @Test
  void tcptraceAgreesWithTheGeneratorsTruth() throws Exception {
    Tools.require("tcptrace");
    Path file = Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(FRAMES));
    long samples =
        Pattern.compile("RTT samples: +(\\d+)")
            .matcher(Tools.run("", "tcptrace", "-n", "-l", "-r", file))
            .results()
            .mapToLong(count -> Long.parseLong(count.group(1)))
            .sum();
    assertThat(samples).isCloseTo(WORKLOAD.truth("rtt").getCount(), withinPercentage(2));
  }

  private void assertExact(byte[] capture) throws IOException {
    WORKLOAD.assertFoundExactly(analyze(capture));
  }

  private JsonNode analyze(byte[] capture) throws IOException {
    return Cli.analyze(Files.write(folder.resolve("any name.txt"), capture));
  }
}
