package io.p4pulse.softswitch.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.target.Cells;
import io.p4pulse.target.Rule;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Tests Theorem 4.1 of the thesis on random admission (RAP). Suppose that k heavy flows send f
 * packets each, and εkf light flows send one packet each. Then, for any order of the packets, a RAP
 * table of k entries ends up with at least 0.65k of the heavy flows, with a probability of at least
 * 0.7. The heavy-hitter table is such a table when it has k stages of one slot each.
 */
class RandomAdmissionTest {
  private static final int STAGES = 8;

  enum Stream {
    SHUFFLED,
    TAKING_TURNS,
    ONE_AFTER_ANOTHER,
    LIGHT_FIRST,
    LIGHT_LAST
  }

  private final Packet packet = new Packet();
  private Registers registers;
  private Reordering table;

  // The theorem requires ε below 1e-7, so ten million packets allow only one light flow.
  @Test
  void holdsAtTheTheoremsEpsilon() {
    for (Stream order : List.of(Stream.SHUFFLED, Stream.LIGHT_FIRST)) {
      assertThat(successes(order, STAGES, 1, 1_250_001, 1, 3)).isEqualTo(3);
    }
  }

  @ParameterizedTest
  @EnumSource
  void holdsAtAMillionTimesTheTheoremsEpsilon(Stream order) {
    assertThat(successes(order, STAGES, 1, 500, 400, 100)).isGreaterThanOrEqualTo(70);
  }

  @ParameterizedTest
  @EnumSource
  void holdsWhenEachFlowHasJustTwoSlotsToChooseFrom(Stream order) {
    assertThat(successes(order, 2, 128, 200, 5_120, 10)).isGreaterThanOrEqualTo(7);
  }

  @Test
  void aNewFlowIsAdmittedWithProbabilityOneOverTheSmallestWeightPlusOne() {
    int admitted = 0;
    start(1, 1);
    for (long newFlow = 0; newFlow < 20_000; newFlow++) {
      registers.fill("reordering.weights", 0, 1, 9);
      send(Hashes.mix(newFlow));
      admitted += registers.read("reordering.weights").get(0) == 10 ? 1 : 0;
    }
    assertThat(admitted).isBetween(1_870, 2_130);
  }

  private int successes(Stream order, int stages, int slots, int packets, int lights, int seeds) {
    int heavies = stages * slots;
    int successes = 0;
    long least = heavies;
    for (int seed = 0; seed < seeds; seed++) {
      start(stages, slots);
      long firstFlow = (long) seed << 32;
      for (int flow : arrange(order, heavies, packets, lights, new Random(seed))) {
        send(Hashes.mix(firstFlow + flow));
      }
      Cells owners = registers.read("reordering.owners");
      Set<Integer> stored = new HashSet<>();
      IntStream.range(0, heavies).forEach(slot -> stored.add((int) owners.get(slot)));
      long kept =
          IntStream.range(0, heavies)
              .filter(flow -> stored.contains(Hashes.fingerprint(Hashes.mix(firstFlow + flow))))
              .count();
      successes += kept >= 0.65 * heavies ? 1 : 0;
      least = Math.min(least, kept);
    }
    System.out.printf(
        "k = %d, f = %d, %d light, %s: %d of %d seeds, at least %d kept%n",
        heavies, packets, lights, order, successes, seeds, least);
    return successes;
  }

  // Returns the flow number of each packet. The heavy flows have the lowest numbers.
  private static int[] arrange(Stream order, int heavies, int packets, int lights, Random random) {
    int[] flows = new int[heavies * packets + lights];
    int heavy = 0;
    int light = 0;
    for (int i = 0; i < flows.length; i++) {
      boolean isLight =
          switch (order) {
            case LIGHT_FIRST -> i < lights;
            case LIGHT_LAST -> i >= heavies * packets;
            default -> random.nextInt(flows.length - i) < lights - light;
          };
      if (isLight) {
        flows[i] = heavies + light++;
      } else {
        flows[i] = order == Stream.ONE_AFTER_ANOTHER ? heavy++ / packets : heavy++ % heavies;
      }
    }
    for (int i = flows.length - 1; order == Stream.SHUFFLED && i > 0; i--) {
      int other = random.nextInt(i + 1);
      int flow = flows[other];
      flows[other] = flows[i];
      flows[i] = flow;
    }
    return flows;
  }

  private void start(int stages, int slots) {
    Map<String, Integer> sizes = new HashMap<>();
    new Pipeline(Map.of()).registers().names().forEach(name -> sizes.put(name, 3 * stages * slots));
    registers = new Registers(sizes);
    Tables tables = new Tables();
    table = new Reordering(registers, tables);
    tables.set(
        "reordering.settings",
        List.of(
            Rule.settings(
                Map.of(
                    "definition", 1L, "stages", (long) stages, "slots_per_stage", (long) slots))));
  }

  private void send(long flow) {
    packet.kind = Packet.Kind.TCP;
    packet.payloadLength = 100;
    packet.forward = flow;
    packet.sourceLow = flow;
    table.apply(packet);
  }
}
