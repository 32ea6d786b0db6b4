package io.p4pulse.capture;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LiveCaptureTest {
  @TempDir Path folder;

  @Test
  void passesTheFilterAsOneArgumentAndRestartsAChildThatDies() throws Exception {
    Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(new Chat().open().frames));
    writeFakeProgram(
        "printf '%s\\n"
            + "' \"$@\" > arguments; cat a.pcap; echo '7 packets dropped by kernel' >&2; exit 3");
    String filter = "-w x; touch `pwd`/ran $(touch ran)";
    LiveCapture capture = new LiveCapture("eth0", filter, folder.toString());
    try {
      for (int frames = 0; frames < 7; frames++) {
        assertThat(capture.next(new Frame())).isTrue();
      }
      assertThat(capture.health().restarts()).isEqualTo(2);
      assertThat(capture.health().kernelDrops()).isIn(14L, 21L);
    } finally {
      capture.close();
    }
    assertThat(Files.readAllLines(folder.resolve("arguments")))
        .startsWith("-i", "eth0")
        .endsWith("--", filter);
    assertThat(folder.resolve("ran")).doesNotExist();
  }

  @Test
  void aFailedFirstStartReportsTheProgramsErrorOutput() throws Exception {
    writeFakeProgram("echo 'tcpdump: eth9: No such device exists' >&2; exit 1");
    assertThatThrownBy(() -> new LiveCapture("eth9", null, folder.toString()).next(new Frame()))
        .hasMessage(
            "interface eth9: tcpdump ended with status 1: tcpdump: eth9: No such device exists");
  }

  @Test
  void anUnknownLinkTypeIsNamed() throws Exception {
    byte[] capture = CaptureFiles.pcap(List.of());
    ByteBuffer.wrap(capture)
        .order(capture[0] == (byte) 0xa1 ? BIG_ENDIAN : LITTLE_ENDIAN)
        .putInt(20, 227);
    Files.write(folder.resolve("a.pcap"), capture);
    writeFakeProgram("cat a.pcap; exec sleep 600");

    assertThatThrownBy(() -> new LiveCapture("can0", null, folder.toString()).next(new Frame()))
        .hasMessageContainingAll("interface can0", "link type", "227")
        .message()
        .doesNotContain("137");
  }

  @ParameterizedTest
  @CsvSource({"4.9.3, false", "4.99.1, false", "unknown, false", "4.99.2, true", "5.0.0-PRE, true"})
  void requestsDropCountsOnlyFromATcpdumpThatHandlesTheSignal(String version, boolean isAsked)
      throws Exception {
    Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(new Chat().open().frames));
    writeFakeProgram(
        """
        [ "$1" != --version ] || { echo 'tcpdump version %s'; exit; }
        trap 'echo "5 packets dropped by kernel" >&2' USR1
        echo 'tcpdump: listening on eth0' >&2
        cat a.pcap
        for tick in $(seq 30); do sleep 0.1; done
        touch waited
        while sleep 0.1; do :; done
        """
            .formatted(version));
    LiveCapture capture = new LiveCapture("eth0", null, folder.toString());
    try {
      capture.next(new Frame());
      Await.until(
          () ->
              isAsked
                  ? capture.health().kernelDrops() != null
                  : Files.exists(folder.resolve("waited")),
          isOver -> isOver);

      assertThat(capture.health().kernelDrops()).isEqualTo(isAsked ? 5L : null);
      Await.until(capture::whyNoDrops, reason -> reason.isEmpty() == isAsked);
    } finally {
      capture.close();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-", "-w", "a b", "/tmp/pipe", "TCP@127.0.0.1:1"})
  void rejectsANameThatIsNotAnInterface(String name) {
    assertThatThrownBy(() -> new LiveCapture(name, null, folder.toString()))
        .hasMessageContaining("not the name of a network interface");
  }

  @Test
  void saysWhatToInstall() {
    assertThatThrownBy(() -> new LiveCapture("eth0", null, folder.toString()))
        .hasMessageContaining("needs tcpdump or dumpcap");
  }

  private void writeFakeProgram(String script) throws IOException {
    Path program =
        Files.writeString(
            folder.resolve("tcpdump"), "#!/bin/sh\ncd \"$(dirname \"$0\")\"\n" + script);
    assertThat(program.toFile().setExecutable(true)).isTrue();
  }
}
