package io.p4pulse.peer;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.p4pulse.agent.Agent;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.finecomb.LinkMeasurement;
import io.p4pulse.measure.rodic.FlowMeasurement;
import io.p4pulse.measure.rodic.RodicSettings;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Switch;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Wire;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Two agents in real time, which talk over gRPC and read twins in their own process. Each link has
 * the default sizes, and 1,000 packets a second of which a few are lost and a few are late.
 */
public final class ManyLinksBenchmark {
  private static final int SECONDS = 60;
  private static final int WARM_UP_SECONDS = 15;
  private static final int IDLE_SECONDS = 6;
  private static final int ROUNDS_A_SECOND = 1000;

  // Fair, or else the traffic would keep the agents from their reads, as no real switch does.
  private final Lock dataPlane = new ReentrantLock(true);
  private final List<Pipeline> pipelines = new ArrayList<>();
  private final List<Thread> threads = new ArrayList<>();
  private final List<Agent> agents = new ArrayList<>();
  private final Queue<Wire> inFlight = new ArrayDeque<>();
  // As on a CPU port, the agent does not wait for its packets to be processed.
  private final Queue<byte[]> fromAgent = new ConcurrentLinkedQueue<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private final Frame frame = new Frame();
  private final int links;
  private long lost;

  private ManyLinksBenchmark(int links) {
    this.links = links;
  }

  public static void main(String[] arguments) throws Exception {
    new ManyLinksBenchmark(arguments.length == 0 ? 1152 : Integer.parseInt(arguments[0])).run();
  }

  private void run() throws Exception {
    LinkMeasurement sender =
        new LinkMeasurement(settings("role: sender, sync: {port: 2}"), null, WindowClock.real());
    var flows = new FlowMeasurement(RodicSettings.DEFAULT, null, WindowClock.real());
    try (PeerServer server = new PeerServer(new InetSocketAddress("127.0.0.1", 0), sender, flows);
        PeerClient client = new PeerClient()) {
      String end = "role: receiver, peer: '127.0.0.1:" + server.port() + "'";
      add(sender);
      add(new LinkMeasurement(settings(end), client::askBuckets, WindowClock.real()));
      threads.forEach(Thread::start);
      play(0, IDLE_SECONDS, 0);
      play(0, WARM_UP_SECONDS, links);
      double before = sum("intervals");
      double skippedEarly = sum("skipped_intervals");
      long start = System.nanoTime();
      long[] busy = threads.stream().mapToLong(ManyLinksBenchmark::cpuNanos).toArray();
      play(WARM_UP_SECONDS, WARM_UP_SECONDS + SECONDS, links);
      double elapsed = System.nanoTime() - start;
      System.out.printf(
          "%d links for %.1f s: %.0f intervals compared; share of a core: sender's agent thread"
              + " %.1f%%, receiver's %.1f%%%n",
          links,
          elapsed / 1e9,
          sum("intervals") - before,
          100 * (cpuNanos(threads.get(0)) - busy[0]) / elapsed,
          100 * (cpuNanos(threads.get(1)) - busy[1]) / elapsed);
      play(0, IDLE_SECONDS, 0);
      System.out.printf(
          "skipped intervals: %.0f in the warm-up, %.0f after it; lost packets: %.0f of truly %d%n",
          skippedEarly, sum("skipped_intervals") - skippedEarly, sum("lost_packets"), lost);
      threads.forEach(Thread::interrupt);
    }
  }

  private void play(int fromSecond, int toSecond, int busyLinks) {
    byte[] bytes = PathRig.datagram(0);
    long due = System.nanoTime();
    for (long round = fromSecond * ROUNDS_A_SECOND; round < toSecond * ROUNDS_A_SECOND; round++) {
      LockSupport.parkNanos((due += PathRig.SECOND / ROUNDS_A_SECOND) - System.nanoTime());
      long nanos = round * PathRig.SECOND / ROUNDS_A_SECOND;
      dataPlane.lock();
      try {
        deliver();
        for (int link = 0; link < busyLinks; link++) {
          ByteBuffer.wrap(bytes).putShort(32, (short) link).putLong(PathRig.NUMBER_AT, round);
          process(0, nanos, bytes);
          int fate = random.nextInt(1000);
          if (fate == 0) {
            lost++;
          } else if (fate < 100) {
            inFlight.add(new Wire(nanos + PathRig.MILLI, bytes.clone()));
          } else {
            process(1, nanos + 10_000, bytes);
          }
        }
      } finally {
        dataPlane.unlock();
      }
    }
  }

  private void deliver() {
    for (byte[] sync = fromAgent.poll(); sync != null; sync = fromAgent.poll()) {
      Egress link = (port, out) -> pipelines.get(1).process(out, 1);
      link.pass(pipelines.get(0), Egress.ownFrame(sync), Pipeline.CPU_PORT);
    }
    inFlight.forEach(late -> process(1, late.nanos(), late.bytes()));
    inFlight.clear();
  }

  private void process(int end, long nanos, byte[] bytes) {
    frame.set(LinkType.ETHERNET, nanos, bytes, 0, bytes.length, bytes.length);
    pipelines.get(end).process(frame, 1);
  }

  private void add(LinkMeasurement measurement) {
    Pipeline pipeline = new Pipeline(RegisterNeed.sizes(List.of(measurement)));
    Switch direct = new InProcessSwitch(pipeline, 1);
    Switch locked =
        (Switch)
            Proxy.newProxyInstance(
                Switch.class.getClassLoader(),
                new Class<?>[] {Switch.class},
                (proxy, method, arguments) -> {
                  if (method.getName().equals("sendPacket")) {
                    return fromAgent.add((byte[]) arguments[0]);
                  }
                  dataPlane.lock();
                  try {
                    return method.invoke(direct, arguments);
                  } finally {
                    dataPlane.unlock();
                  }
                });
    Agent agent =
        new Agent(
            digests -> locked,
            List.of(measurement),
            Duration.ofSeconds(1),
            Document.EMPTY,
            () -> Document.EMPTY);
    pipelines.add(pipeline);
    agents.add(agent);
    threads.add(
        new Thread(
            () -> {
              try {
                agent.run();
              } catch (InterruptedException e) {
                agent.close();
              }
            }));
  }

  private FineCombSettings settings(String end) throws ConfigException {
    String yaml =
        IntStream.range(0, links)
            .mapToObj(
                i ->
                    "{name: l%d, filter: {destination: 10.2.%d.%d}, %s}"
                        .formatted(i, i / 256, i % 256, end))
            .collect(
                Collectors.joining(",\n", "switch: {kind: p4runtime}\nfinecomb: {links: [", "]}"));
    return ConfigFile.parse("links", yaml.getBytes(UTF_8)).config().finecomb();
  }

  private double sum(String metric) {
    return agents.get(1).snapshot().reports().stream()
        .flatMap(report -> report.metrics().stream())
        .filter(each -> each.name().equals("p4pulse_link_" + metric))
        .mapToDouble(Metric::value)
        .sum();
  }

  private static long cpuNanos(Thread thread) {
    return ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId());
  }
}
