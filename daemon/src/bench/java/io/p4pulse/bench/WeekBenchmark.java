package io.p4pulse.bench;

import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Jvm;
import io.p4pulse.testing.Scrape;
import io.p4pulse.traffic.FrameWriter;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.GeneratedPacket.Endpoint;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * The daemon's heap during a simulated week on a pipe. Every connection has a new client and a new
 * server, and some never end, so that whatever the engine fails to forget shows as growth.
 */
final class WeekBenchmark {
  private static final long DAY_MICROS = 86_400_000_000L;
  private static final long MICROS_BETWEEN_CONNECTIONS = 200_000;
  private static final String CONFIG =
      """
      local_networks: [10.0.0.0/8]
      groups: [{name: all, prefixes: [0.0.0.0/0], sla: {limit: 50ms}}]
      """;

  private final Path folder;
  private final SplittableRandom random = new SplittableRandom(1);
  private long micros;
  private long packets;

  WeekBenchmark(Path folder) {
    this.folder = folder;
  }

  void run() throws Exception {
    Path config = Files.writeString(folder.resolve("week.yaml"), CONFIG);
    List<String> heaps = new ArrayList<>();
    try (Jvm daemon = Jvm.daemonOnPipe(folder.resolve("log"), config, 0);
        OutputStream pipe = new BufferedOutputStream(daemon.process().getOutputStream(), 1 << 16)) {
      int port = daemon.port();
      pipe.write(CaptureFiles.pcap(List.of()));
      for (int day = 1; day <= 7; day++) {
        while (micros < day * DAY_MICROS) {
          writeConnection(pipe);
        }
        pipe.flush();
        Await.until(() -> Scrape.of(port), scrape -> scrape.get("packets_total") == packets);
        heaps.add(Figures.format("%.0f", daemon.liveMegabytes()));
      }
    }
    Figures table =
        new Figures("performance.md", "week", "packets", "live heap after each day, in MB");
    table.add("%s | %s", Figures.format("%,d", packets), String.join(", ", heaps));
    table.write();
  }

  // One in ten ends early: after its DNS query, its SYN, its handshake or its data.
  private void writeConnection(OutputStream pipe) throws IOException {
    Endpoint client =
        new Endpoint(0, 10L << 24 | random.nextInt(1 << 16), random.nextInt(1024, 65_536));
    Endpoint server = new Endpoint(0, random.nextLong(11L << 24, 200L << 24), 443);
    Endpoint resolver = new Endpoint(0, 0xc0000235L, 53);
    List<GeneratedPacket.Content> steps =
        List.of(
            new GeneratedPacket.Dns(1, false),
            new GeneratedPacket.Dns(1, true),
            new Tcp(0, 0, Tcp.SYN, 0),
            new Tcp(0, 1, Tcp.SYN | Tcp.ACK, 0),
            new Tcp(1, 1, Tcp.ACK, 10),
            new Tcp(1, 11, Tcp.FIN | Tcp.ACK, 10),
            new Tcp(11, 12, Tcp.FIN | Tcp.ACK, 0),
            new Tcp(12, 12, Tcp.ACK, 0));
    int count = random.nextInt(10) == 0 ? random.nextInt(1, 6) : steps.size();
    for (int step = 0; step < count; step++) {
      Endpoint[] ends = {client, step < 2 ? resolver : server};
      GeneratedPacket packet =
          new GeneratedPacket(0, ends[step % 2], ends[1 - step % 2], steps.get(step), List.of());
      BulkCapture.writeRecord(pipe, micros + 20_000L * step, FrameWriter.ethernet(packet), 96);
    }
    packets += count;
    micros += MICROS_BETWEEN_CONNECTIONS;
  }
}
