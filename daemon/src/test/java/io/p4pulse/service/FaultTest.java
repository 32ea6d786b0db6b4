package io.p4pulse.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.collect.Lists;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Switch;
import io.p4pulse.target.p4runtime.P4RuntimeConnector;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Scrape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Seeded faults, one after the other. Through all of them the totals must equal the truth. */
class FaultTest {
  private static final int FAULTS = Integer.getInteger("p4pulse.faults", 200);
  private static final int FLOOD = 70_000;

  private enum Fault {
    STREAM_CUT,
    STALLED_REPLY,
    SWITCH_RESTART,
    AGENT_KILL,
    LOST_MASTERSHIP,
    DIGEST_FLOOD,
    FULL_DISK,
    MEASUREMENT_THROWS,
    SINK_THROWS,
    CONFIG_REWRITTEN_SLOWLY,
    KILL_AND_SWITCH_RESTART,
    RELOAD_UNDER_TRAFFIC
  }

  @TempDir Path folder;

  private final SplittableRandom random = new SplittableRandom(Long.getLong("p4pulse.seed", 1));
  private final Object lifeOfAgent = new Object();
  private ServiceRig rig;
  private Scrape last;
  private long packets;
  private long samples;
  private int reloads;
  private final Set<String> sabotaged = new HashSet<>();

  @Test
  @Tag("long")
  void noCountStepsBackOrCountsTwiceAndEveryGapIsReported() throws Exception {
    assumeTrue(Files.exists(Path.of("/dev/full")), "a full disk needs /dev/full");
    Map<Fault, Integer> done = new EnumMap<>(Fault.class);
    AtomicBoolean isOver = new AtomicBoolean();
    try (ServiceRig opened = new ServiceRig(folder, true)) {
      rig = opened;
      FutureTask<Set<Integer>> stranger = new FutureTask<>(() -> scrapeWithoutToken(isOver));
      new Thread(stranger).start();
      last = rig.scrape();
      for (int i = 0; i < FAULTS; i++) {
        Fault fault = next();
        done.merge(fault, 1, Integer::sum);
        traffic(1 + random.nextInt(50), 1000);
        check("before fault " + i);
        inject(fault);
        check(fault + ", fault " + i);
      }
      while (sabotaged.size() < measurements().size()) {
        breakMeasurement();
        check("a fault in a measurement that chance had spared");
      }
      isOver.set(true);
      assertThat(stranger.get()).containsExactly(401);
      assertThat(sabotaged).containsExactlyInAnyOrderElementsOf(measurements());
    } finally {
      isOver.set(true);
    }
    System.out.println(done);
    assertThat(done).containsOnlyKeys(Fault.values());
  }

  /** Returns every HTTP status code that the scrapes received. */
  private Set<Integer> scrapeWithoutToken(AtomicBoolean isOver) throws Exception {
    Set<Integer> statuses = new HashSet<>();
    while (!isOver.get()) {
      // Another process may take the port of an agent that is being killed.
      synchronized (lifeOfAgent) {
        statuses.add(Daemon.send("GET", rig.service.port(), "/metrics").statusCode());
      }
      Thread.sleep(10);
    }
    return statuses;
  }

  // A flood takes as long as ten other faults.
  private Fault next() {
    Fault fault = Fault.values()[random.nextInt(Fault.values().length)];
    return fault == Fault.DIGEST_FLOOD && random.nextInt(6) > 0 ? next() : fault;
  }

  private void inject(Fault fault) throws Exception {
    switch (fault) {
      case STREAM_CUT -> cut();
      case STALLED_REPLY -> stall();
      case SWITCH_RESTART -> restartSwitch();
      case AGENT_KILL -> kill(false);
      case KILL_AND_SWITCH_RESTART -> kill(true);
      case MEASUREMENT_THROWS -> breakMeasurement();
      case SINK_THROWS -> breakSink();
      case CONFIG_REWRITTEN_SLOWLY -> rewriteSlowly();
      case LOST_MASTERSHIP -> loseMastership();
      case DIGEST_FLOOD -> flood();
      case FULL_DISK -> fillDisk();
      default -> reloadUnderTraffic();
    }
  }

  private void cut() throws Exception {
    rig.relay.cut();
    expectOutage();
  }

  private void stall() throws Exception {
    rig.relay.stall();
    FutureTask<Boolean> step = new FutureTask<>(rig::step);
    new Thread(step).start();
    rig.relay.held.await();
    traffic(10, 1000);
    assertThat(rig.scrape().fallenSince(last)).isEmpty();
    if (random.nextBoolean()) {
      rig.relay.cut();
    }
    rig.relay.resume();
    step.get();
  }

  private void restartSwitch() throws Exception {
    double restarts = last.get("switch_restarts_total");
    rig.roundTrips(5, 1000);
    rig.restartSwitch();
    assertThat(rig.settle().get("switch_restarts_total")).isEqualTo(restarts + 1);
    assertThat(rig.api("status").at("/recent_errors/0/message").asText()).contains("is lost");
  }

  private void kill(boolean switchRestartsToo) throws Exception {
    synchronized (lifeOfAgent) {
      traffic(switchRestartsToo ? 0 : 7, 1000);
      rig.killAgent();
      if (switchRestartsToo) {
        rig.restartSwitch();
      }
      traffic(switchRestartsToo ? 0 : 3, 1000);
      rig.startAgent();
    }
    // Counters that only the process keeps restart from 0, as Prometheus expects of a new process.
    last.series()
        .keySet()
        .removeIf(
            name ->
                name.matches(
                    "p4pulse_(switch|digests|reports|state|measurement|network_rtt|health_(evicted|skipped|dropped))_.*|.*reports.*"));
  }

  private void loseMastership() throws Exception {
    var rival =
        new P4RuntimeConnector(
            new P4RuntimeConnector.Device("rival", 0, 9, InstallPolicy.NEVER, 1),
            Program.bundled(),
            () -> P4RuntimeConnector.plainChannel("127.0.0.1", rig.switchPort()),
            null);
    try (Switch primary = rival.connect(new DigestQueue())) {
      expectOutage();
      primary.checkAlive();
    }
  }

  private void flood() throws Exception {
    traffic(FLOOD, 200_000);
    double slow = last.get("rtt_slow_samples_total");
    assertThat(rig.settle().get("rtt_slow_samples_total")).isEqualTo(slow + FLOOD);
  }

  private void fillDisk() throws Exception {
    double failures = last.get("state_write_failures_total");
    rig.awaitSaved();
    Path draft = Files.createSymbolicLink(folder.resolve("state.json.new"), Path.of("/dev/full"));
    cut();
    Await.until(rig::settle, scrape -> scrape.get("state_write_failures_total") > failures);
    assertThat(rig.api("status").at("/state/problem").asText()).contains("No space left");
    rig.awaitSaved();
    Files.delete(draft);
  }

  private void breakMeasurement() throws Exception {
    List<String> names = measurements();
    String name =
        names.get(
            sabotaged.size() < names.size() ? sabotaged.size() : random.nextInt(names.size()));
    sabotaged.add(name);
    rig.saboteur.breakDown(name, List.of("poll", "report", "kept").get(random.nextInt(3)));
    traffic(10, 1000);
    Scrape during = rig.settle();
    for (String each : names) {
      assertThat(isUp(during, each)).as(each).isEqualTo(!each.equals(name));
    }
    assertThat(during.fallenSince(last)).isEmpty();
    assertThat(rig.api("status").at("/measurements/" + name + "/reason").asText())
        .contains("sabotage");
    rig.saboteur.mend();
    Await.until(rig::settle, scrape -> isUp(scrape, name));
  }

  private void breakSink() throws Exception {
    rig.saboteur.breakDown(Saboteur.SINK, "write");
    traffic(1, 200_000);
    Await.until(rig::settle, scrape -> scrape.get("reports_sink_up") == 0);
    double written = rig.scrape().get("reports_written_total");
    rig.saboteur.mend();
    Await.until(
        rig::scrape,
        scrape ->
            scrape.get("reports_sink_up") == 1 && scrape.get("reports_written_total") > written);
  }

  // Each partial file stays long enough for the watcher to mistake it for the complete file.
  private void rewriteSlowly() throws Exception {
    String whole = Files.readString(rig.config).strip();
    for (double share :
        new double[] {0, random.nextDouble(0.01, 0.5), random.nextDouble(0.6, 0.99)}) {
      awaitLookAt(whole.substring(0, (int) (share * whole.length())));
      assertThat(rig.settle().get("config_last_reload_successful")).isZero();
    }
    awaitLookAt(whole + "\n");
    Await.until(rig::settle, scrape -> scrape.get("config_last_reload_successful") == 1);
  }

  private void awaitLookAt(String text) throws Exception {
    int before = rig.api("status").at("/config/reloads").asInt();
    Files.writeString(rig.config, text);
    Await.until(
        () -> rig.step() ? rig.api("status").at("/config/reloads").asInt() : 0,
        count -> count > before);
  }

  private List<String> measurements() throws Exception {
    return Lists.newArrayList(rig.api("status").get("measurements").fieldNames());
  }

  private static boolean isUp(Scrape scrape, String name) {
    return scrape.get("measurement_up{measurement=\"" + name + "\"}") == 1;
  }

  // While its rules change, RTT may miss samples. The count of packets goes on unchanged.
  private void reloadUnderTraffic() throws Exception {
    AtomicBoolean isOver = new AtomicBoolean();
    FutureTask<Long> load =
        new FutureTask<>(
            () -> {
              long trips = 0;
              for (; !isOver.get(); trips++) {
                rig.roundTrips(1, 1000);
                LockSupport.parkNanos(100_000);
              }
              return trips;
            });
    new Thread(load).start();
    reloads++;
    String rtt = ServiceRig.USUAL.replace("50ms", 50 + reloads % 2 + "ms");
    assertThat(rig.reload(rig.text(rtt, 1.0 / (1 + reloads % 3))).statusCode()).isEqualTo(200);
    isOver.set(true);
    long trips = load.get();
    packets += 2 * trips;
    double found = rig.settle().get("rtt_seconds_count");
    assertThat(found).isBetween((double) samples, (double) (samples + trips));
    samples = (long) found;
  }

  private void expectOutage() throws Exception {
    double outages = last.get("switch_outages_total");
    Await.until(rig::step, isUp -> !isUp);
    traffic(10, 1000);
    Scrape down = rig.scrape();
    assertThat(down.get("switch_up")).isZero();
    assertThat(down.get("switch_outages_total")).isEqualTo(outages + 1);
    assertThat(down.fallenSince(last)).isEmpty();
  }

  private void traffic(int trips, long rttMicros) {
    rig.roundTrips(trips, rttMicros);
    packets += 2L * trips;
    samples += trips;
  }

  private void check(String moment) throws Exception {
    Scrape now = rig.settle();
    assertThat(now.fallenSince(last)).as(moment).isEmpty();
    assertThat(now.get("packets_total")).as(moment).isEqualTo(packets);
    assertThat(now.get("rtt_seconds_count")).as(moment).isEqualTo(samples);
    last = now;
  }
}
