package io.p4pulse.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LiveCaptureTest {
  @TempDir Path folder;

  @Test
  void passesTheFilterAsOneArgumentAndRestartsAChildThatDies() throws Exception {
    Files.write(folder.resolve("a.pcap"), CaptureFiles.pcap(new Chat().open().frames));
    fake(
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
  void aFirstStartThatFailsGivesTheChildsWords() throws Exception {
    fake("echo 'tcpdump: eth9: No such device exists' >&2; exit 1");
    assertThatThrownBy(() -> new LiveCapture("eth9", null, folder.toString()).next(new Frame()))
        .hasMessage(
            "interface eth9: tcpdump ended with status 1: tcpdump: eth9: No such device exists");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-", "-w", "a b", "/tmp/pipe", "TCP@127.0.0.1:1"})
  void refusesWhatIsNoInterface(String name) {
    assertThatThrownBy(() -> new LiveCapture(name, null, folder.toString()))
        .hasMessageContaining("not the name of a network interface");
  }

  @Test
  void saysWhatToInstall() {
    assertThatThrownBy(() -> new LiveCapture("eth0", null, folder.toString()))
        .hasMessageContaining("needs tcpdump or dumpcap");
  }

  private void fake(String script) throws IOException {
    Path program =
        Files.writeString(
            folder.resolve("tcpdump"), "#!/bin/sh\ncd \"$(dirname \"$0\")\"\n" + script);
    assertThat(program.toFile().setExecutable(true)).isTrue();
  }
}
