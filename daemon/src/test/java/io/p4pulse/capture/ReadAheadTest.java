package io.p4pulse.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ReadAheadTest {
  private final byte[] bytes = new byte[3_000_001];

  ReadAheadTest() {
    new Random(1).nextBytes(bytes);
  }

  @Test
  void deliversEveryByteAndThenKeepsReportingTheEnd() throws IOException {
    try (ReadAhead in = new ReadAhead(new ByteArrayInputStream(bytes))) {
      assertThat(in.readAllBytes()).isEqualTo(bytes);
      assertThat(in.read()).isEqualTo(-1);
    }
  }

  @Test
  void deliversTheBytesBeforeAFailureAndThenThrowsIt() throws IOException {
    InputStream broken = InputStream.nullInputStream();
    broken.close();
    try (ReadAhead in =
        new ReadAhead(new SequenceInputStream(new ByteArrayInputStream(bytes), broken))) {
      assertThat(in.readNBytes(bytes.length)).isEqualTo(bytes);
      assertThatThrownBy(in::read).isInstanceOf(IOException.class).hasMessage("Stream closed");
    }
  }
}
