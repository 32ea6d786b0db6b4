package io.p4pulse.target.p4runtime;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.primitives.Doubles;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.p4pulse.agent.Agent;
import io.p4pulse.bench.Figures;
import io.p4pulse.export.HttpServer;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.proto.p4runtime.P4RuntimeGrpc;
import io.p4pulse.snapshot.Document;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Twin;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.logging.Level;

/** A flood of digests into the running agent's tallies, in turn with a client that drops them. */
public final class DigestBenchmark {
  private static final int ROUNDS = 5;
  private static final long MILLIS = 3000;

  private final Agent agent;
  private final int serverPort;
  private final int httpPort;
  private volatile DigestQueue queue;

  private DigestBenchmark(int serverPort) throws Exception {
    this.serverPort = serverPort;
    List<Measurement> measurements = Twin.measurements("");
    Pipeline pipeline = new Pipeline(RegisterNeed.sizes(measurements));
    Connector connector =
        digests -> {
          queue = digests;
          return new InProcessSwitch(pipeline, 1);
        };
    agent =
        new Agent(
            connector, measurements, Duration.ofSeconds(1), Document.EMPTY, () -> Document.EMPTY);
    agent.step();
    httpPort = new HttpServer(new InetSocketAddress("127.0.0.1", 0), agent::snapshot).port();
  }

  /** In a JVM of its own, whose small heap shows that memory is bounded. */
  public static void main(String[] arguments) throws Exception {
    java.util.logging.Logger.getLogger("").setLevel(Level.OFF);
    Server server =
        NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
            .addService(new DigestFlood())
            .build()
            .start();
    new DigestBenchmark(server.getPort()).run();
    System.exit(0);
  }

  private void run() throws Exception {
    new Thread(
            new FutureTask<Void>(
                () -> {
                  agent.run();
                  return null;
                }))
        .start();
    double[] bare = new double[ROUNDS];
    double[] shares = new double[ROUNDS];
    double[] idle = new double[ROUNDS];
    double[] slowdowns = new double[ROUNDS];
    // The first two rounds warm up.
    for (int round = -2; round < ROUNDS; round++) {
      int at = Math.max(0, round);
      bare[at] = bareRate();
      idle[at] = scrapeMillis();
      ManagedChannel channel = P4RuntimeConnector.plainChannel("127.0.0.1", serverPort);
      var device = new P4RuntimeConnector.Device("the flood", 0, 1, InstallPolicy.NEVER, 1);
      new ControlStream(channel, device, ElectionId.NONE, queue).expectDigest(1, "slow_sample_t");
      shares[at] = rate(() -> queue.received() - queue.dropped()) / bare[at];
      slowdowns[at] = scrapeMillis() / idle[at];
      channel.shutdownNow().awaitTermination(1, TimeUnit.MINUTES);
    }
    Thread.sleep(2500);
    JsonNode rtt = Cli.parse(Daemon.send("GET", httpPort, "/api/v1/rtt?limit=0").body());
    assertThat(rtt.at("/slow/reports_received").asLong())
        .isEqualTo(queue.received() - queue.dropped());

    Figures table = new Figures("performance.md", "digests", "figure", "measured");
    double share = Figures.median(shares);
    double slowdown = Figures.median(slowdowns);
    table.add(
        "digests received by a gRPC client that discards them | %.2f million a second",
        Figures.median(bare) / 1e6);
    table.add(
        "digests counted by p4pulse, as a share of that rate | %s",
        Figures.format(
            "%.0f%% (%.0f to %.0f)",
            100 * share, 100 * Doubles.min(shares), 100 * Doubles.max(shares)));
    table.add(
        "digests dropped because the queue was full (all others were counted) | %2$,d of %1$,d",
        queue.received(), queue.dropped());
    table.add("heap of the JVM | %d MB", Runtime.getRuntime().maxMemory() / 1_000_000);
    table.add(
        "time of a scrape under this load, compared with %.1f ms when idle | %s",
        Figures.median(idle), Figures.format("%.1f×", slowdown));
    table.write();
  }

  private double bareRate() throws Exception {
    AtomicLong count = new AtomicLong();
    ManagedChannel channel = P4RuntimeConnector.plainChannel("127.0.0.1", serverPort);
    P4RuntimeGrpc.newStub(channel)
        .streamChannel(
            DigestFlood.dropping(list -> count.addAndGet(list.getDigest().getDataCount())));
    double rate = rate(count::get);
    channel.shutdownNow().awaitTermination(1, TimeUnit.MINUTES);
    return rate;
  }

  private static double rate(LongSupplier count) throws InterruptedException {
    Thread.sleep(500);
    long before = count.getAsLong();
    long start = System.nanoTime();
    Thread.sleep(MILLIS);
    return (count.getAsLong() - before) * 1e9 / (System.nanoTime() - start);
  }

  private double scrapeMillis() throws Exception {
    double[] millis = new double[60];
    for (int i = 0; i < millis.length; i++) {
      Thread.sleep(10);
      long start = System.nanoTime();
      assertThat(Daemon.send("GET", httpPort, "/metrics").statusCode()).isEqualTo(200);
      millis[i] = (System.nanoTime() - start) / 1e6;
    }
    return Figures.median(millis);
  }
}
