package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.TunnelForm;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** How the engine behaves when it has little memory. */
class LimitsTest {
  private final ExactEngine engine =
      new ExactEngine(
          TunnelSettings.DEFAULT.parser(),
          ExactSettings.of(PrefixSettings.DEFAULT, Duration.ofSeconds(1), 1 << 20));

  @Test
  void connectionsThatEndMakeRoomAndCostNothing() {
    for (int i = 0; i < 10_000; i++) {
      Chat chat =
          new Chat(false, 1024 + i, 1000, 500_000).pause(200_000L * i).open().exchange(0, 1);
      chat.send(0, new Tcp(chat.next[0]++, chat.next[1], Tcp.FIN | Tcp.ACK, 0)).pause(Chat.RTT);
      chat.send(1, new Tcp(chat.next[1]++, chat.next[0], Tcp.FIN | Tcp.ACK, 0))
          .pause(Chat.RTT)
          .ack(0);
      chat.frames.forEach(this::accept);
    }
    ExactResults results = engine.finish();
    assertThat(results.warnings()).isEmpty();
    assertThat(rttOf(results).number("samples")).hasValue(50_000);
  }

  @Test
  void atItsLimitTheEngineDropsTheLongestIdleConnectionsAndWarns() {
    Chat busy = new Chat().open().exchange(0, 100);
    List<Wire> idle = new ArrayList<>();
    for (int i = 0; i < 5000; i++) {
      idle.addAll(new Chat(true, 1024 + i, 1, 2).pause(800L * i).data(0, 100).frames);
    }
    Chat.merged(busy.frames, idle).forEach(this::accept);

    ExactResults results = engine.finish();
    assertThat(results.warnings())
        .singleElement()
        .asString()
        .contains("not exact", "TCP connections at once", "idle longest");
    assertThat(rttOf(results).number("samples")).hasValue(102);
  }

  @Test
  void fragmentsOfTcpComeInAnyOrder() {
    for (boolean isIpv6 : List.of(false, true)) {
      List<Wire> frames =
          new Chat(isIpv6, 5001, 1, 2).pause(isIpv6 ? 1_000_000 : 0).open().exchange(0, 10).frames;
      for (int i = 0; i < frames.size(); i++) {
        List<Wire> parts = TunnelForm.fragments(frames.get(i), 8 + 8 * (i % 7), i);
        Collections.shuffle(parts, new Random(i));
        parts.forEach(this::accept);
      }
    }
    ExactResults results = engine.finish();
    assertThat(rttOf(results).number("samples")).hasValue(24);
    assertThat(rttOf(results).number("max_seconds")).hasValue(0.02);
  }

  private void accept(Wire wire) {
    Frame frame = new Frame();
    frame.set(LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
    engine.accept(frame);
  }

  private static Document rttOf(ExactResults results) {
    return results.reports().stream()
        .filter(report -> report.name().equals("rtt"))
        .findFirst()
        .orElseThrow()
        .document();
  }
}
