package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.tunnels.TunnelSettings;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Selection;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Switch;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UnrulyTrafficTest {
  private static final int PACKETS = 20_000;
  private static final int RST = 0x04;

  /** Two ends that mostly follow TCP, and occasionally send arbitrary packets. */
  private static final class Unruly {
    final Endpoint[] ends;
    final String tag;
    final int[] sent = new int[2];

    // One in eight has the same ends as the one before it, in another VLAN.
    Unruly(int number, SplittableRandom random) {
      int pair = number / 2 + number % 2 * (number % 8 == 1 ? 0 : 1000);
      ends =
          new Endpoint[] {
            new Endpoint(0, 10L << 24 | pair % 3, 2000 + pair),
            new Endpoint(0, 0xc6120001L + (pair % 50 << 8), pair == 5 ? 53 : 443)
          };
      tag = number % 2 == 0 ? "" : "81000007";
      Arrays.setAll(sent, end -> random.nextInt());
    }

    Wire next(long time, SplittableRandom random) {
      int from = random.nextInt(2);
      int sequence = sent[from];
      int acknowledgement = sent[1 - from] - 100 * random.nextInt(3);
      int length = 100 * random.nextInt(2);
      int flags = Tcp.ACK;
      // Half of them never leave their connection.
      switch (random.nextInt(ends[0].port() % 4 < 2 ? 13 : 8)
          + (random.nextInt(10) == 0 ? 0 : 99)) {
        case 0, 1 -> sequence -= 100 * random.nextInt(5);
        case 2 -> length = 1;
        case 3, 4 -> sequence += 100;
        case 5 -> sequence += 1 << 17;
        case 6 -> sequence--;
        case 7 -> acknowledgement += 1 + random.nextInt(200);
        case 8 -> acknowledgement = random.nextInt();
        case 9 -> sequence = random.nextInt();
        case 10 -> flags = random.nextBoolean() ? Tcp.SYN : Tcp.SYN | Tcp.ACK;
        case 11 -> flags |= random.nextBoolean() ? Tcp.FIN : RST;
        case 12 -> flags = 0;
        default -> {}
      }
      int end = sequence + length + Integer.bitCount(flags & (Tcp.SYN | Tcp.FIN));
      sent[from] = end - sent[from] > 0 && random.nextInt(30) != 0 ? end : sent[from];
      Tcp segment = new Tcp(sequence, acknowledgement, flags, length);
      return Wire.of(new GeneratedPacket(time, ends[from], ends[1 - from], segment, List.of()))
          .withU16(18, ends[0].port() % 2 * random.nextInt(1 << 16))
          .spliced(12, 0, tag);
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 67108864, 1", "2, 67108864, 3", "3, 100000, 1", "4, 100000, 3"})
  void givesTheSameResultsOnAnyThreadsAndInAnyBatches(long seed, long bytes, int daemonThreads)
      throws Exception {
    SplittableRandom random = new SplittableRandom(seed);
    Unruly[] connections = new Unruly[60];
    Arrays.setAll(connections, number -> new Unruly(number, random));
    List<Wire> frames = new ArrayList<>();
    for (long time = 0; frames.size() < PACKETS; ) {
      time += random.nextInt(2000) == 0 ? 4_000_000_000L : random.nextInt(200_000);
      // So many connections open and close that their objects are reused.
      if (random.nextInt(8) == 0) {
        connections[50 + random.nextInt(10)] = new Unruly(frames.size(), random);
      }
      Wire wire = connections[random.nextInt(connections.length)].next(time, random);
      frames.addAll(Collections.nCopies(random.nextInt(50) == 0 ? 2 : 1, wire));
    }
    ExactEngine alone = engine(bytes, 1);
    ExactEngine parallel = engine(bytes, 3);
    LiveEngine polled =
        new LiveEngine(
            TunnelSettings.DEFAULT.parser(),
            EngineSettings.of(settings(bytes)),
            WindowClock.ofCapture(() -> 0),
            daemonThreads);
    Switch target = polled.connector().connect(new DigestQueue());

    Frame frame = new Frame();
    for (Wire wire : frames) {
      frame.set(
          LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
      alone.accept(frame);
      parallel.accept(frame);
      polled.accept(frame);
      if (random.nextInt(300) == 0) {
        target.checkAlive();
      }
      if (random.nextInt(3000) == 0) {
        polled.measurements().forEach(Measurement::report);
      }
    }
    polled.endInput();

    Map<String, String> expected = results(alone.finish().reports().stream());
    assertThat(results(parallel.finish().reports().stream())).isEqualTo(expected);
    Map<String, String> ofDaemon =
        results(
            polled.measurements().stream()
                .flatMap(
                    each ->
                        Stream.concat(Stream.of(each.report()), each.furtherReports().stream())));
    for (String name :
        List.of("findings", "network_rtt", "connections", "servers", "guard", "rtt", "delay")) {
      assertThat(ofDaemon.get(name)).as(name).isEqualTo(expected.get(name)).isNotNull();
    }
    assertThat(alone.aggregator.monitor.hasLostPrefixes()).isEqualTo(bytes < 1 << 20);
  }

  private static ExactSettings settings(long bytes) {
    return ExactSettings.of(PrefixSettings.DEFAULT, Duration.ofMillis(100), bytes);
  }

  private static ExactEngine engine(long bytes, int threads) {
    return new ExactEngine(TunnelSettings.DEFAULT.parser(), settings(bytes), threads);
  }

  private static Map<String, String> results(Stream<Report> reports) {
    return reports.collect(
        Collectors.toMap(
            Report::name, report -> Json.format(report.select(Selection.ALL).document())));
  }
}
