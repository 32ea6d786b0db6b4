package io.p4pulse.exact;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.export.Json;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.testing.TcpScript;
import io.p4pulse.testing.Wire;
import java.nio.ByteBuffer;
import java.time.Duration;

/**
 * For Jazzer: any bytes are the segments of one connection, with any options, and ICMP errors with
 * any quote. The engine must give reports that JSON can hold.
 */
public final class ConnectionFuzzer {
  private static final int MIN_STEP = 8;

  private ConnectionFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    ByteBuffer input = ByteBuffer.wrap(bytes);
    TcpScript tcp =
        bytes.length % 2 == 0
            ? new TcpScript("10.0.0.1", 0, "192.0.2.1", 0)
            : new TcpScript("fd00::1", 0, "2001:db8::1", 0);
    tcp.withTimestamps().open();
    while (input.remaining() >= MIN_STEP) {
      play(input, tcp.pause(1L << (input.get() & 0xff) % 24));
    }
    ExactEngine engine =
        new ExactEngine(
            TunnelSettings.DEFAULT.parser(),
            ExactSettings.of(PrefixSettings.DEFAULT, Duration.ZERO, 1 << 20));
    Frame frame = new Frame();
    for (Wire each : tcp.frames) {
      frame.set(
          LinkType.ETHERNET, each.nanos(), each.bytes(), 0, each.bytes().length, each.length());
      engine.accept(frame);
    }
    for (Report report : engine.finish().reports()) {
      String json = Json.format(Document.EMPTY.with(report.name(), report.body(Selection.ALL)));
      if (json.contains("NaN")
          || json.contains("Infinity")
          || json.matches("(?s).*(seconds|count)\" ?: ?-.*")) {
        throw new AssertionError(json);
      }
    }
  }

  private static void play(ByteBuffer input, TcpScript tcp) {
    int step = input.get() & 0xff;
    int from = step & 1;
    int value = input.get();
    switch (step >> 1 & 0xf) {
      case 0, 1, 2 -> tcp.data(from, TcpScript.FULL >> (value & 7));
      case 3, 4 -> tcp.ack(from);
      case 5 -> tcp.repeatAck(from);
      case 6, 7 -> tcp.resend(from, tcp.next[from] - TcpScript.FULL * (value & 3), TcpScript.FULL);
      case 8 -> tcp.next[from] += value * 100;
      case 9 -> tcp.windows[from] = value < 0 ? 0 : value * 100;
      case 10 -> tcp.echoes[from] = tcp.clock() + value;
      case 11 -> tcp.sack(tcp.next[from] + 100 * value, tcp.next[from] + 100 * input.get());
      case 12 -> tcp.options("%08x".formatted(input.getInt()));
      case 13 -> tcp.send(from, tcp.next[from], value & 0x1f, 0);
      default -> tcp.frames.add(icmp(input, tcp, value));
    }
  }

  private static Wire icmp(ByteBuffer input, TcpScript tcp, int value) {
    Wire quoted = tcp.frames.get(Math.floorMod(value, tcp.frames.size()));
    int length = Math.min(input.get() & 0x7f, quoted.bytes().length - 14);
    Wire error = TcpScript.icmp(tcp.now, quoted, value & 3, value >> 2 & 7, 1300, length);
    return error.withU8((input.get() & 0xff) % error.bytes().length, input.get());
  }
}
