package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.agent.Agent;
import io.p4pulse.bench.BulkCapture;
import io.p4pulse.bench.Figures;
import io.p4pulse.capture.CaptureReader;
import io.p4pulse.capture.Frame;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.snapshot.Document;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.RegisterAccess;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.target.thrift.ThriftRegisters;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.PathRig;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket;
import io.p4pulse.traffic.Traffic;
import java.io.ByteArrayInputStream;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** The software switch and a poll, each with a real bmv2. */
public final class Bmv2Benchmark {
  // A bmv2 that is built with no optimisation can handle only a few sessions a second.
  private static final int SESSIONS_A_SECOND = Integer.getInteger("p4pulse.sessions", 40);
  private static final int REPLAYED = 1500 * SESSIONS_A_SECOND;
  private static final int POLLS = 60;
  static final String ALL_ON =
      "reordering: {heavy_hitters: {enabled: true}}\n"
          + "groups: [{name: all, prefixes: [0.0.0.0/0], sla: {limit: 50ms}}]\n";

  private final Path folder;
  private final Figures table = new Figures("performance.md", "bmv2", "figure", "measured");

  public Bmv2Benchmark(Path folder) {
    this.folder = folder;
  }

  public void run() throws Exception {
    compareSpeeds();
    try (Namespace device = new Namespace(folder, 1)) {
      device.startSwitch("icmp");
      Thread traffic = new Thread(() -> play(device));
      traffic.start();
      try {
        timePolls(device);
      } finally {
        traffic.interrupt();
        traffic.join();
      }
    }
    table.write();
  }

  private void compareSpeeds() throws Exception {
    List<Wire> frames = new ArrayList<>();
    try (CaptureReader reader =
        new CaptureReader("bulk", new ByteArrayInputStream(BulkCapture.whole(1_000_000)))) {
      for (Frame frame = new Frame(); reader.next(frame); ) {
        frames.add(new Wire(frame.time() % (100 * PathRig.SECOND), frame.copyOfBytes()));
      }
    }
    double theirs;
    try (Bmv2 bmv2 = new Bmv2(folder, frames.subList(0, REPLAYED));
        Switch target = bmv2.connect(Program.bundled(), new DigestQueue())) {
      for (Measurement measurement : Twin.measurements(ALL_ON)) {
        measurement.attach(target);
      }
      long first = Await.until(() -> target.readRegister("intake.tally").get(0), seen -> seen > 0);
      long start = System.nanoTime();
      Await.until(() -> target.readRegister("intake.tally").get(0), seen -> seen == REPLAYED);
      theirs = (REPLAYED - first) * 1e9 / (System.nanoTime() - start);
    }
    double[] ours = new double[7];
    for (int round = 0; round < ours.length; round++) {
      Twin twin = new Twin(ALL_ON);
      long start = System.nanoTime();
      frames.forEach(twin::process);
      ours[round] = frames.size() * 1e9 / (System.nanoTime() - start);
    }
    double ratio = Figures.median(ours) / theirs;
    table.add(
        "speed of the software switch on one thread, compared with bmv2's %,.0f packets a second |"
            + " %s",
        theirs, Figures.format("%,.0f×", ratio));
  }

  private void timePolls(Namespace device) throws Exception {
    List<Callable<?>> read = new ArrayList<>();
    ThriftRegisters bare = Await.until(() -> connect(device), connected -> connected != null);
    RegisterAccess recorded =
        (RegisterAccess)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {RegisterAccess.class},
                (proxy, method, arguments) -> {
                  if (method.getName().equals("read")) {
                    read.add(() -> method.invoke(bare, arguments));
                  }
                  return method.getName().equals("close") ? null : method.invoke(bare, arguments);
                });
    Connector connector =
        new P4RuntimeConnector(
            new P4RuntimeConnector.Device("bmv2", 0, 1, InstallPolicy.IF_ABSENT, 1000),
            Program.bundled(),
            () -> P4RuntimeConnector.plainChannel(device.host(), 9559),
            () -> recorded);
    String sketch =
        new P4InfoIndex(Program.bundled().p4Info())
            .register("reordering.sketch.counts")
            .getPreamble()
            .getName();
    // The clock runs fast, so that every poll includes a scan, as it would at one poll a second.
    WindowClock clock = new WindowClock(() -> 50 * System.nanoTime());
    double[][] millis = new double[3][POLLS];
    try (Agent agent =
        new Agent(
            connector,
            Twin.measurements(ALL_ON, clock),
            Duration.ofSeconds(1),
            Document.EMPTY,
            () -> Document.EMPTY)) {
      for (int poll = -POLLS / 2; poll < POLLS; poll++) {
        Thread.sleep(20);
        read.clear();
        long start = System.nanoTime();
        agent.step();
        millis[0][Math.max(0, poll)] = (System.nanoTime() - start) / 1e6;
        start = System.nanoTime();
        for (Callable<?> again : read) {
          again.call();
        }
        millis[1][Math.max(0, poll)] = (System.nanoTime() - start) / 1e6;
        start = System.nanoTime();
        bare.read(sketch);
        millis[2][Math.max(0, poll)] = (System.nanoTime() - start) / 1e6;
      }
      assertThat(agent.snapshot().outage()).isNull();
    }
    bare.close();
    double ratio = Figures.median(millis[0]) / Figures.median(millis[1]);
    table.add(
        "time of a full poll, compared with its %d Thrift reads alone (%.0f ms) | %s",
        read.size(), Figures.median(millis[1]), Figures.format("%.2f×", ratio));
    table.add(
        "share of those reads that goes to the reordering sketch | %.0f%%",
        100 * Figures.median(millis[2]) / Figures.median(millis[1]));
  }

  private static ThriftRegisters connect(Namespace device) {
    try {
      return ThriftRegisters.connect(device.host(), 9090);
    } catch (SwitchException e) {
      return null;
    }
  }

  static void play(Namespace device) {
    Traffic traffic = new Traffic(1, SESSIONS_A_SECOND);
    long start = System.nanoTime();
    try {
      while (!Thread.interrupted()) {
        GeneratedPacket packet = traffic.next();
        TimeUnit.NANOSECONDS.sleep(start + packet.time() - System.nanoTime());
        device.send(1, Wire.of(packet).bytes());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
