package io.p4pulse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.primitives.Bytes;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Packing;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Compressed captures, several captures, and captures out of order. */
class PackedCaptureTest {
  private static final Workload WORKLOAD = Workload.generate(2, 3_000);
  private static final List<Wire> FRAMES =
      WORKLOAD.frames().stream().map(frame -> frame.snapped(128)).toList();
  private static final byte[] PLAIN = CaptureFiles.pcap(FRAMES);

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"zstd -19", "zstd -1 --no-check", "lz4 -BD -B4", "xz -9", "bzip2"})
  void readsWhatTheRealProgramsWrite(String command) throws Exception {
    Tools.require(command.split(" ")[0]);
    Tools.run(
        "",
        "sh",
        "-c",
        command + " -c < \"$0\" > \"$1\"",
        write("plain", PLAIN),
        folder.resolve("packed"));
    WORKLOAD.assertFoundExactly(Cli.analyze(folder.resolve("packed")));
  }

  @ParameterizedTest
  @EnumSource(Packing.class)
  void readsStreamsThatWereJoined(Packing packing) throws IOException {
    byte[] joined =
        Bytes.concat(
            packing.apply(Arrays.copyOf(PLAIN, 1001)),
            packing.apply(Arrays.copyOfRange(PLAIN, 1001, PLAIN.length)));
    WORKLOAD.assertFoundExactly(Cli.analyze(write("a", joined)));
  }

  @Test
  void skipsZstdsSkippableFrames() throws IOException {
    byte[] skippable = HexFormat.of().parseHex("502a4d1803000000010203");
    WORKLOAD.assertFoundExactly(
        Cli.analyze(write("a", Bytes.concat(skippable, Packing.ZSTD.apply(PLAIN), skippable))));
  }

  @ParameterizedTest
  @EnumSource(value = Packing.class, names = "NONE", mode = EnumSource.Mode.EXCLUDE)
  void keepsThePacketsBeforeATruncationOrDamage(Packing packing) throws IOException {
    byte[] sound = packing.apply(Arrays.copyOf(PLAIN, PLAIN.length / 2));
    byte[] rest = packing.apply(Arrays.copyOfRange(PLAIN, PLAIN.length / 2, PLAIN.length));

    Cli cut =
        Cli.run(
            "analyze",
            write("a", Bytes.concat(sound, Arrays.copyOf(rest, rest.length / 2))),
            "--json");
    assertThat(cut.err()).contains("truncated in the middle of a packet");
    assertThat(cut.json().at("/packets/total").asInt())
        .isBetween(FRAMES.size() / 3, FRAMES.size() - 1);

    Arrays.fill(rest, 30, 60, (byte) 0xff);
    Cli damaged = Cli.run("analyze", write("b", Bytes.concat(sound, rest)), "--json");
    assertThat(damaged.exitCode()).isNotZero();
    assertThat(damaged.json().get("error").asText()).contains("damaged");
    assertThat(damaged.json().at("/packets/total").asInt()).isGreaterThan(FRAMES.size() / 3);
  }

  @Test
  void aTruncatedZstdFrameGivesAllButItsLastBlock() throws IOException {
    byte[] plain = CaptureFiles.pcap(WORKLOAD.frames());
    byte[] packed = Packing.ZSTD.apply(plain);
    JsonNode cut = Cli.analyze(write("a", Arrays.copyOf(packed, packed.length - 10)));
    assertThat(cut.at("/packets/total").asInt()).isBetween(FRAMES.size() * 8 / 10, FRAMES.size());
    assertThat(cut.at("/packets/measured")).isEqualTo(cut.at("/packets/total"));
  }

  @Test
  void refusesAWindowPastTheLimit() throws IOException {
    Cli zstd = Cli.run("analyze", write("a", HexFormat.of().parseHex("28b52ffd00a8" + "010000")));
    assertThat(zstd.exitCode()).isNotZero();
    assertThat(zstd.err()).contains("zstd window", "8 MiB");

    // The first block's header gives the size of the dictionary, and ends with its own checksum.
    ByteBuffer xz =
        ByteBuffer.wrap(Packing.XZ.apply(PLAIN)).order(ByteOrder.LITTLE_ENDIAN).put(16, (byte) 36);
    CRC32 checksum = new CRC32();
    checksum.update(xz.array(), 12, 8);
    assertThat(
            Cli.run("analyze", write("b", xz.putInt(20, (int) checksum.getValue()).array())).err())
        .contains("xz window needs 1024 MiB", "96 MiB");
  }

  @Test
  void mergesFilesInAnyOrderAndCountsEachOnce() throws IOException {
    Path early = write("z", CaptureFiles.pcap(FRAMES.subList(0, 1000)));
    Path late = write("a", CaptureFiles.pcap(FRAMES.subList(1000, FRAMES.size())));
    write("notes.txt", "taken at the border router".getBytes(UTF_8));

    WORKLOAD.assertFoundExactly(Cli.run("analyze", late, early, late, "--json").json());
    JsonNode all = Cli.run("analyze", folder, early, "--json").json();
    WORKLOAD.assertFoundExactly(all);
    assertThat(all.get("warnings").toString()).contains("skipped", "notes.txt");
  }

  @Test
  void mergesMoreOverlappingFilesThanItOpensAtOnce() throws IOException {
    for (int file = 0; file < 40; file++) {
      int own = file;
      write(
          "part" + file,
          CaptureFiles.pcap(
              FRAMES.stream().filter(frame -> frame.nanos() / 1000 % 40 == own).toList()));
    }
    WORKLOAD.assertFoundExactly(Cli.analyze(folder));
  }

  @Test
  void sortsAFileBeyondTheWindowAndWarnsOnAPipe() throws IOException {
    Workload workload = Workload.generate(4, 70_000);
    List<Wire> frames =
        new ArrayList<>(
            workload.packets().stream().map(packet -> Wire.of(packet).snapped(128)).toList());
    Collections.rotate(frames, -1000);
    byte[] capture = CaptureFiles.pcap(frames);
    JsonNode file = Cli.analyze(write("a", capture));
    workload.assertFoundExactly(file);
    assertThat(file.get("warnings")).isEmpty();

    InputStream original = System.in;
    System.setIn(new ByteArrayInputStream(capture));
    try {
      assertThat(Cli.analyze(Path.of("-")).get("warnings").toString())
          .contains("1000 packets are too far out of time order");
    } finally {
      System.setIn(original);
    }
  }

  private Path write(String name, byte[] bytes) throws IOException {
    return Files.write(folder.resolve(name), bytes);
  }
}
