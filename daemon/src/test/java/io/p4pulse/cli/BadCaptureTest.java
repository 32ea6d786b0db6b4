package io.p4pulse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.primitives.Bytes;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.CaptureFiles.Interface;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.LinkForm;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BadCaptureTest {
  private static final Workload WORKLOAD = Workload.generate(2, 1_000);
  private static final List<Wire> FRAMES = WORKLOAD.frames();
  private static final byte[] PCAP = CaptureFiles.pcap(FRAMES);
  private static final byte[] PCAPNG =
      CaptureFiles.pcapng(FRAMES, ByteOrder.LITTLE_ENDIAN, Interface.of(LinkForm.ETHERNET, 6));

  @TempDir Path folder;

  @Test
  void aTruncatedCaptureGivesTheResultsSoFarAndAWarning() throws IOException {
    for (byte[] whole : List.of(PCAP, PCAPNG, CaptureFiles.gzip(PCAP))) {
      Cli run = analyze(Arrays.copyOf(whole, whole.length * 3 / 4 | 1));
      assertThat(run.exitCode()).isZero();
      assertThat(run.err()).contains("warning").contains("truncated in the middle of a packet");
      int packets = run.json().at("/packets/total").asInt();
      assertThat(packets).isBetween(500, 999);
      new Workload(WORKLOAD.packets().subList(0, packets)).assertRtt(run.json().get("rtt"));
    }
  }

  @Test
  void aFileThatIsNotACaptureIsRefused() throws IOException {
    assertRefused(analyze("hello, world\n".getBytes(UTF_8)), "neither pcap nor pcapng");
    assertRefused(
        analyze(CaptureFiles.gzip("hello, world\n".getBytes(UTF_8))), "neither pcap nor pcapng");
    assertRefused(analyze(new byte[0]), "it is empty");
    assertRefused(analyze(Arrays.copyOf(PCAP, 10)), "within the file header");
    assertRefused(analyze(HexFormat.of().parseHex("504b03040000")), "zip archive");
    assertRefused(Cli.run("analyze", folder), "zip archive");
    assertRefused(
        Cli.run("analyze", Files.createDirectory(folder.resolve("empty"))), "holds no capture");
    assertRefused(Cli.run("analyze", folder.resolve("absent")), "no such file");
    Path loop = Files.createSymbolicLink(folder.resolve("loop"), folder.resolve("loop"));
    assertRefused(Cli.run("analyze", loop), "symbolic link");
  }

  @Test
  void anUnknownLinkTypeIsNamed() throws IOException {
    assertRefused(
        analyze(CaptureFiles.pcap(FRAMES, 147, ByteOrder.BIG_ENDIAN, false)),
        "unknown link type 147");
    assertRefused(
        analyze(
            CaptureFiles.pcapng(
                FRAMES, ByteOrder.BIG_ENDIAN, new Interface(148, 6, frame -> frame))),
        "unknown link type 148");
  }

  @Test
  void oneUnknownInterfaceCostsOnlyItsOwnPackets() throws IOException {
    Cli run =
        analyze(
            CaptureFiles.pcapng(
                FRAMES,
                ByteOrder.BIG_ENDIAN,
                Interface.of(LinkForm.RAW, 6),
                new Interface(148, 6, frame -> frame)));
    assertThat(run.exitCode()).isZero();
    assertThat(run.err()).contains("skipped 500 packets of unknown link type 148");
    assertThat(run.json().at("/packets/skipped").asInt()).isEqualTo(500);
  }

  @Test
  void aLengthOfGigabytesIsRefusedAndEarlierPacketsAreKept() throws IOException {
    byte[] block = HexFormat.of().parseHex("06000000f0ffff7f" + "00".repeat(40));
    byte[] record = HexFormat.of().parseHex("00".repeat(8) + "f0ffff7ff0ffff7f" + "00".repeat(40));
    for (byte[] damaged : List.of(Bytes.concat(PCAPNG, block), Bytes.concat(PCAP, record))) {
      Cli run = analyze(damaged);
      assertThat(run.exitCode()).isEqualTo(2);
      assertThat(run.err()).contains("2147483632").hasLineCount(1);
      assertThat(run.json().get("error").asText()).contains("2147483632");
      WORKLOAD.assertRtt(run.json().get("rtt"));
    }
    assertRefused(analyze(Bytes.concat(Arrays.copyOf(PCAP, 24), record)), "2147483632");
  }

  @Test
  void malformedPacketsAreSkippedAndCounted() throws IOException {
    Wire syn =
        FRAMES.stream()
            .filter(frame -> frame.length() == 54 && frame.u8(23) == 6)
            .findFirst()
            .orElseThrow();
    List<Wire> frames = new ArrayList<>(FRAMES);
    frames.addAll(
        500,
        List.of(
            syn.withU8(14, 0x44),
            syn.withU8(14, 0x55),
            syn.withU8(46, 0x40),
            syn.withU16(16, 30),
            syn.withU16(16, 1500),
            syn.snapped(40),
            syn.snapped(0),
            syn.spliced(12, 0, "81000001".repeat(9)),
            syn.withU16(20, 100),
            syn.withU16(12, 0x0806)));
    JsonNode result = analyze(CaptureFiles.pcap(frames)).json();
    WORKLOAD.assertRtt(result.get("rtt"));
    assertThat(result.at("/packets/skipped").asInt()).isEqualTo(8);
    assertThat(result.at("/packets/skipped_by_reason").toString())
        .contains("\"truncated\":2,\"malformed\":4,\"too_many_headers\":1,\"short_frame\":1");
    assertThat(result.at("/packets/ignored_by_reason").toString())
        .isEqualTo("{\"other_protocol\":1,\"later_fragment\":1}");
  }

  @Test
  void aCaptureWithNoPacketsHasNoEstimates() throws IOException {
    JsonNode result = analyze(CaptureFiles.pcap(List.of())).json();
    assertThat(result.at("/rtt/samples").asInt(-1)).isZero();
    assertThat(result.findValues("mean_seconds")).isEmpty();
    assertThat(result.findValues("quantiles")).isEmpty();
    assertThat(result.findValues("estimated_pairs")).isEmpty();
  }

  @Test
  void randomDamageRaisesNothingButACaptureException() throws Exception {
    Random random = new Random(3);
    Twin twin = new Twin("");
    int refusals = 0;
    for (int round = 0; round < 2_000; round++) {
      byte[] damaged = Arrays.copyOf(round % 2 == 0 ? PCAP : PCAPNG, 1 + random.nextInt(3_000));
      for (int i = random.nextInt(8); i >= 0; i--) {
        damaged[random.nextInt(Math.min(damaged.length, 300))] = (byte) random.nextInt();
      }
      try (CaptureReader reader = new CaptureReader("damaged", new ByteArrayInputStream(damaged))) {
        for (Frame frame = new Frame(); reader.next(frame); ) {
          twin.pipeline().process(frame);
        }
      } catch (CaptureException e) {
        refusals++;
      }
    }
    assertThat(refusals).isBetween(100, 1_900);
    assertThat(twin.json("packets").get("skipped").asInt()).isPositive();
  }

  private Cli analyze(byte[] content) throws IOException {
    return Cli.run("analyze", "--json", Files.write(folder.resolve("input.pcap"), content));
  }

  private void assertRefused(Cli run, String cause) {
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(folder.toString()).contains(cause).hasLineCount(1);
    assertThat(run.out()).isEmpty();
  }
}
