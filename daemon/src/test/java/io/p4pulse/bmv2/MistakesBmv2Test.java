package io.p4pulse.bmv2;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.grpc.Status;
import io.p4pulse.proto.p4runtime.Uint128;
import io.p4pulse.target.p4runtime.Program;
import io.p4pulse.target.thrift.ThriftRegisters;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Controller;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Wire;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Predicate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Dead connections, wrong addresses and wrong ids, on real bmv2. The tests print the times that
 * they measure.
 */
@Tag("bmv2")
class MistakesBmv2Test {
  private static final Predicate<JsonNode> UP = status -> status.at("/switch/up").asBoolean();

  @TempDir Path folder;
  private int trips;

  @Test
  void itHealsAHalfOpenConnectionAndReportsASilentSwitch() throws Exception {
    try (Namespace device = started(1);
        Daemon agent = Daemon.run(folder, device.section())) {
      agent.await("status", UP);
      for (int round = 1; round <= 2; round++) {
        // The connections that exist go dead in both directions. bmv2 never learns of it.
        String ports =
            Tools.run("", "ss", "-Htn", "state", "established", "dst", device.host() + ":9559")
                .lines()
                .map(line -> line.split("\\s+")[2].replaceFirst(".*:", ""))
                .reduce((first, second) -> first + ", " + second)
                .orElseThrow();
        Tools.run(
            """
            table inet dead%d {
              chain leaving { type filter hook output priority 0; tcp sport { %s } drop; }
              chain arriving { type filter hook input priority 0; tcp dport { %2$s } drop; }
            }
            """
                .formatted(round, ports),
            "nft",
            "-f",
            "-");
        long start = System.nanoTime();
        agent.await("status", UP.negate());
        report("half open, down", start);
        agent.await("status", UP);
        report("half open, healed", start);
        play(device, 10);
        int samples = 10 * round;
        agent.await("rtt", rtt -> rtt.get("samples").asInt() == samples);
        assertThat(answerTo(device, round))
            .as("the dead stream's id")
            .isEqualTo(Status.Code.INVALID_ARGUMENT);
      }

      Tools.run("", "kill", "-STOP", device.switchPid());
      long start = System.nanoTime();
      assertThat(reason(agent.await("status", UP.negate()))).contains("does not answer");
      report("stopped, down", start);
      Tools.run("", "kill", "-CONT", device.switchPid());
      agent.await("status", UP);
    }
  }

  @Test
  void itRefusesAnotherSwitchsThriftPortAndClearsNothingThere() throws Exception {
    try (Namespace own = started(1);
        Namespace other = started(2);
        Daemon neighbour = Daemon.run(folder, other.section())) {
      neighbour.await("status", UP);
      play(other, 50);
      neighbour.await("packets", packets -> packets.get("total").asInt() == 100);
      String mixedUp =
          "switch: {address: '%s:9559', thrift_address: '%s:9090', install: force%%s}"
              .formatted(own.host(), other.host());
      assertRefused(mixedUp.formatted(", device_id: 1"), "is device 0, but switch.device_id is 1");
      assertRefused(mixedUp.formatted(""), "it runs another program");
      assertThat(measured(other)).isEqualTo(100);
    }
  }

  @Test
  void itTellsTwoSwitchesWithOneProgramApartByTheirTraffic() throws Exception {
    try (Namespace own = started(1);
        Namespace other = started(2)) {
      for (Namespace device : new Namespace[] {own, other}) {
        try (Controller controller = controller(device, 1)) {
          controller.install(Program.bundled().p4Info(), Program.bundled().deviceConfig());
        }
        play(device, 50);
        Await.until(() -> measured(device), packets -> packets == 100);
      }
      assertRefused(
          "switch: {address: '%s:9559', thrift_address: '%s:9090'}"
              .formatted(own.host(), other.host()),
          "it has seen other packets");
      assertThat(measured(other)).isEqualTo(100);
    }
  }

  @Test
  void noIdAndNoRoleDemotesAController() throws Exception {
    try (Namespace device = started(1);
        Controller controller = controller(device, 5)) {
      controller.install(Program.bundled().p4Info(), Program.bundled().deviceConfig());
      assertRefused(device.section().replace("{", "{election_id: 9, "), "would be demoted");
      assertRefused(device.section().replace("{", "{election_id: 5, "), "is in use");
      assertRefused(device.section().replace("{", "{election_id: 9, role: r, "), "has no roles");
      assertRefused(device.section(), "the primary has election id 5");
      assertThat(controller.heard()).containsExactly(Status.Code.OK);
    }
  }

  @Test
  void aProgramFromTheCommandLineStays() throws Exception {
    Path json = folder.resolve("program.json");
    Files.write(json, Program.bundled().deviceConfig().toByteArray());
    try (Namespace device = new Namespace(folder, 1)) {
      device.startWith(json);
      device.startSwitch("tcp");
      assertRefused(device.section(), "was not installed over P4Runtime");
      assertRefused(device.section().replace("{", "{kind: p4runtime, "), "answers as bmv2 does");
    }
  }

  private void assertRefused(String config, String cause) throws Exception {
    try (Daemon agent = Daemon.run(folder, config)) {
      JsonNode status = agent.await("status", now -> reason(now).contains(cause) || UP.test(now));
      assertThat(reason(status)).contains(cause);
      assertThat(status.at("/switch/connections").asInt()).isZero();
      System.out.println(reason(status));
    }
  }

  private Namespace started(int number) throws Exception {
    Namespace device = new Namespace(folder, number);
    device.startSwitch("tcp");
    return device;
  }

  private static Status.Code answerTo(Namespace device, long id) throws Exception {
    try (Controller controller = controller(device, id)) {
      return controller.heard().get(0);
    }
  }

  private static Controller controller(Namespace device, long id) throws Exception {
    return new Controller(device.host(), 9559, Uint128.newBuilder().setLow(id).build(), "");
  }

  private static long measured(Namespace device) throws Exception {
    try (ThriftRegisters registers = ThriftRegisters.connect(device.host(), 9090)) {
      return registers.read("Probe.intake.tally")[0];
    }
  }

  private static String reason(JsonNode status) {
    return status.at("/switch/reason").asText();
  }

  private static void report(String what, long start) {
    System.out.printf("%s after %.1f s%n", what, (System.nanoTime() - start) / 1e9);
  }

  private void play(Namespace device, int count) throws InterruptedException {
    for (int i = 0; i < count; i++) {
      for (Wire wire : Script.roundTrip(0, Script.endpoint("198.18.0.1", 443), ++trips, 1)) {
        device.send(1, wire.bytes());
        Thread.sleep(10);
      }
    }
  }
}
