package io.p4pulse.packet;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class TcpFastPathTest {
  private static final ObjectMapper MAPPER = new ObjectMapper();

  @Test
  void setsTheSameFieldsAsTheGeneralParserOrNone() {
    SplittableRandom random = new SplittableRandom(1);
    Frame frame = new Frame();
    int taken = 0;
    List<Wire> frames = Workload.generate(1, 6000).frames();
    for (Wire sound : frames) {
      Wire wire =
          sound.withU8(12 + random.nextInt(42), random.nextInt(random.nextBoolean() ? 8 : 256));
      int length = wire.length() - (random.nextInt(8) == 0 ? 1 : 0);
      frame.set(
          LinkType.ETHERNET, 1, wire.bytes(), 0, Math.min(length, 50 + random.nextInt(40)), length);
      Headers found = new Headers();
      Headers expected = new Headers();
      if (TcpFastPath.parse(frame, found)) {
        taken++;
        LayerParser layer = new LayerParser();
        assertThat(layer.parse(frame, 14, frame.u16(12), false, expected))
            .isEqualTo(Outcome.MEASURED);
        assertThat(layer.fragment.isPresent).isFalse();
      }
      assertThat(fields(found)).isEqualTo(fields(expected));
    }
    assertThat(taken).isBetween(frames.size() / 5, frames.size() * 4 / 5);
  }

  private static Map<?, ?> fields(Headers headers) {
    return MAPPER.convertValue(headers, Map.class);
  }
}
