package io.p4pulse.measure.rodic;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TheoremsTest {
  @ParameterizedTest
  @CsvSource({
    "8, 2, , 64",
    "8, 4, , 112",
    "8, 2, 1, 128",
    "8, 3, 1, 192",
    "8, 3, 6, 32",
    "7, 3, 5, 32"
  })
  void thePapersBoundsOnReorderingHoldAndAreTight(int n, int t, Integer gamma, int bound)
      throws Exception {
    Hop hop = new Hop(n, t, gamma);
    Counter counter = new Counter(hop);
    assertThat(hop.toleratedReordering()).isEqualTo(bound);
    // The last packet of a group is the one that falls furthest behind in groups.
    int victim = (1 << n) - 1;
    int size = victim + bound + 2;
    assertThat(counter.count(size, delayed(size, victim, bound))).isEqualTo(size);
    assertThat(counter.count(size, delayed(size, victim, bound + 1))).isNotEqualTo(size);
  }

  @Test
  void aBurstOf127LostPacketsIsSurvivedAnywhereAtEightBits() throws Exception {
    Counter counter = new Counter(new Hop(8, 2, null));
    for (int start = 0; start < 300; start++) {
      assertThat(counter.count(700, without(700, start, 127))).isEqualTo(700);
    }
    assertThat(counter.count(700, without(700, 64, 192))).isEqualTo(700 - 256);
  }

  @ParameterizedTest
  @CsvSource({"2, 2, 4", "3, 6, 1.6", "3, 4, 8"})
  void pastItsBoundsOnLossACountFallsShortByNoMoreThanTheorem8Says(int t, int gamma, double factor)
      throws Exception {
    Hop hop = new Hop(6, t, gamma);
    Counter counter = new Counter(hop);
    SplittableRandom random = new SplittableRandom(1);
    assertThat(hop.shortfallPerLoss()).isEqualTo(factor);
    assertThat(new Hop(6, 3, 3).shortfallPerLoss()).isNull();

    int inexact = 0;
    for (int flow = 0; flow < 200; flow++) {
      int[] arrivals =
          Noise.apply(
              IntStream.range(0, 800).toArray(), random, 90, (int) hop.toleratedReordering());
      long shortfall = 800 - counter.count(800, arrivals);
      assertThat((double) shortfall).isBetween(0.0, factor * (800 - arrivals.length));
      inexact += shortfall > 0 ? 1 : 0;
    }
    assertThat(inexact).isGreaterThan(20);
  }

  @Test
  void eachBaselineFailsOnTheOtherKindOfNoise() throws Exception {
    int[] lossy = without(10, 7, 1);
    int[] swapped = delayed(10, 3, 1);
    assertThat(Baselines.reorderingOnly(3, 10, swapped)).isEqualTo(10);
    assertThat(Baselines.reorderingOnly(3, 10, lossy)).isEqualTo(2);
    assertThat(Baselines.lossOnly(3, 10, lossy)).isEqualTo(10);
    assertThat(Baselines.lossOnly(3, 10, swapped)).isEqualTo(18);
    assertThat(new Counter(new Hop(3, 1, null)).count(10, swapped)).isEqualTo(18);
    Counter rodic = new Counter(new Hop(3, 2, null));
    assertThat(List.of(rodic.count(10, lossy), rodic.count(10, swapped))).containsOnly(10L);
  }

  // Every order of every subset of the packets that keeps to the bound on reordering.
  @ParameterizedTest
  @CsvSource({
    "2, 1, 1, 12",
    "2, 2, 1, 10",
    "2, 2, 2, 11",
    "2, 2, 3, 12",
    "3, 1, 1, 13",
    "3, 2, 1, 9",
    "3, 2, 2, 10",
    "3, 3, 4, 9",
    "3, 3, 6, 11"
  })
  void everySmallFlowIsExactUnderTheorems3And5(int n, int t, int gamma, int longest)
      throws Exception {
    Hop hop = new Hop(n, t, gamma);
    Counter counter = new Counter(hop);
    int covered = 0;
    for (int size = 0; size <= longest; size++) {
      for (int[] arrivals : everyOutcome(size, (int) hop.toleratedReordering())) {
        if (Noise.meetsTheorem5(n, t, gamma, size, arrivals)
            || (2 * gamma == 1 << t && Noise.meetsTheorem3(hop, size, arrivals))) {
          covered++;
          assertExact(counter, size, arrivals);
        }
      }
    }
    assertThat(covered).isGreaterThan(30);
  }

  @Test
  void everySmallFlowOverThreeSwitchesIsExactUnderTheorem9() throws Exception {
    Hop[] hops = {new Hop(2, 1, 1), new Hop(2, 1, 1)};
    Counter counter = new Counter(hops);
    int covered = 0;
    for (int size = 0; size <= 11; size++) {
      for (int[] first : everyOutcome(size, 0)) {
        for (int[] places : everyOutcome(first.length, 0)) {
          int[] second = IntStream.of(places).map(place -> first[place]).toArray();
          if (meetsTheorem9(hops, size, first, second)) {
            covered++;
            assertExact(counter, size, first, second);
          }
        }
      }
    }
    assertThat(covered).isGreaterThan(5000);
  }

  @ParameterizedTest
  @CsvSource({"2, 1", "2, 2", "3, 1", "3, 4", "3, 6", "4, 8", "4, 15"})
  void randomFlowsAtEightBitsAreExactUnderTheorems3And5(int t, int gamma) throws Exception {
    Hop hop = new Hop(8, t, gamma);
    Counter counter = new Counter(hop);
    SplittableRandom random = new SplittableRandom(16L * t + gamma);
    int covered = 0;
    int wrongOutside = 0;
    for (int flow = 0; flow < 300; flow++) {
      int size = random.nextInt(3000);
      int[] arrivals =
          Noise.apply(
              IntStream.range(0, size).toArray(),
              random,
              random.nextInt(400),
              random.nextInt((int) hop.toleratedReordering() * 3 / 2 + 1));
      boolean isCovered = Noise.meetsTheorem5(8, t, gamma, size, arrivals);
      assertThat(isCovered || 2 * gamma != 1 << t || !Noise.meetsTheorem3(hop, size, arrivals))
          .isTrue();
      if (isCovered) {
        covered++;
        assertExact(counter, size, arrivals);
      } else if (counter.count(size, arrivals) != size) {
        wrongOutside++;
      }
    }
    assertThat(covered).isGreaterThan(30);
    assertThat(wrongOutside).isPositive();
  }

  @Test
  void randomFlowsOverThreeAndFourSwitchesAreExactUnderTheorem9() throws Exception {
    SplittableRandom random = new SplittableRandom(9);
    Hop[] longest = {new Hop(8, 3, 4), new Hop(5, 2, 2), new Hop(4, 2, 1)};
    for (Hop[] hops : List.of(Arrays.copyOf(longest, 2), longest)) {
      Counter counter = new Counter(hops);
      int covered = 0;
      for (int flow = 0; flow < 60; flow++) {
        int size = random.nextInt(12_000);
        int[][] arrivals = new int[hops.length][];
        for (int hop = 0; hop < hops.length; hop++) {
          int[] leaving = hop == 0 ? IntStream.range(0, size).toArray() : arrivals[hop - 1];
          arrivals[hop] =
              Noise.apply(leaving, random, random.nextInt(60 << hop), random.nextInt(80 << hop));
        }
        if (meetsTheorem9(hops, size, arrivals)) {
          covered++;
          assertExact(counter, size, arrivals);
        }
      }
      assertThat(covered).isGreaterThan(20);
    }
  }

  @Test
  void everyClosedGroupHasItsTrueLoss() throws Exception {
    Hop hop = new Hop(8, 3, null);
    Counter counter = new Counter(hop);
    SplittableRandom random = new SplittableRandom(7);
    int lossy = 0;
    for (int flow = 0; flow < 200; flow++) {
      int[] arrivals =
          Noise.apply(IntStream.range(0, 2000).toArray(), random, random.nextInt(70), 30);
      if (Noise.meetsTheorem3(hop, 2000, arrivals)) {
        counter.count(2000, arrivals);
        int[] received = new int[2000 / 32 + 1];
        int[] newestOfType = new int[8];
        for (int packet : arrivals) {
          received[packet / 32]++;
          newestOfType[packet / 32 % 8] = Math.max(newestOfType[packet / 32 % 8], packet / 32);
        }
        int[] losses =
            IntStream.range(0, received.length)
                .filter(group -> group < newestOfType[group % 8])
                .map(group -> 32 - received[group])
                .toArray();
        GroupLoss loss = counter.reading(1).groupLoss();
        assertThat(loss.closedGroups()).isEqualTo(losses.length);
        assertThat(loss.lossyGroups())
            .isEqualTo(IntStream.of(losses).filter(lost -> lost > 0).count());
        assertThat(loss.lostPackets()).isEqualTo(IntStream.of(losses).sum());
        assertThat(loss.lastLoss()).isEqualTo(32 - received[(int) loss.lastLossyGroup()]);
        lossy += loss.lastLoss() > 0 ? 1 : 0;
      }
    }
    assertThat(lossy).isGreaterThan(100);
  }

  @Test
  void underSprayingMoreBitsCountMoreFlowsAndBothBaselinesFewer() throws Exception {
    List<Spraying.Outcome> flows = new Spraying(1, 0.7).simulate(300);
    double five = Spraying.exactShare(flows, new Hop(5, 3, 6));
    assertThat(Spraying.exactShare(flows, new Hop(7, 3, 6))).isOne().isGreaterThanOrEqualTo(five);
    assertThat(five)
        .isGreaterThan(
            Spraying.share(flows, 5, flow -> Baselines.lossOnly(5, flow.size(), flow.arrivals())))
        .isGreaterThan(
            Spraying.share(
                flows, 5, flow -> Baselines.reorderingOnly(5, flow.size(), flow.arrivals())));
  }

  // Each stretch from the source is one counter, whose span may use only the packets that were the
  // newest when they left the switch before: any other carries that switch's state, not its own.
  private static boolean meetsTheorem9(Hop[] hops, int size, int[]... arrivals) {
    int below = 0;
    for (int hop = 0; hop < hops.length; hop++) {
      int bits = below + hops[hop].n();
      int[] carriers = arrivals[hop];
      if (hop > 0) {
        Set<Integer> advancing = advancing(arrivals[hop - 1], below, hops[hop - 1].furthest());
        carriers = IntStream.of(carriers).filter(advancing::contains).toArray();
      }
      int gamma = hops[hop].furthest();
      below += hops[hop].ownBits();
      if (Noise.reordering(arrivals[hop]) > (1 << bits) - ((gamma + 1) << below)
          || !Noise.hasSpan(size, carriers, gamma, below)) {
        return false;
      }
    }
    return true;
  }

  private static Set<Integer> advancing(int[] arrivals, int ownBits, int gamma) {
    Set<Integer> found = new HashSet<>();
    int newest = 0;
    for (int packet : arrivals) {
      int group = packet >> ownBits;
      if (group > newest && group - newest <= gamma) {
        newest = group;
        found.add(packet);
      }
    }
    return found;
  }

  private static void assertExact(Counter counter, int size, int[]... arrivals) throws Exception {
    long count = counter.count(size, arrivals);
    if (count != size) {
      throw new AssertionError(
          count + " for " + size + " packets: " + Arrays.deepToString(arrivals));
    }
  }

  private static List<int[]> everyOutcome(int size, int reordering) {
    List<int[]> outcomes = new ArrayList<>();
    extend(new int[0], 0, 0, size, reordering, outcomes);
    return outcomes;
  }

  private static void extend(
      int[] so, int used, int newest, int size, int reordering, List<int[]> outcomes) {
    outcomes.add(so);
    for (int packet = Math.max(0, newest - reordering); packet < size; packet++) {
      if ((used >> packet & 1) == 0) {
        int[] longer = Arrays.copyOf(so, so.length + 1);
        longer[so.length] = packet;
        extend(longer, used | 1 << packet, Math.max(newest, packet), size, reordering, outcomes);
      }
    }
  }

  private static int[] delayed(int size, int victim, int places) {
    return IntStream.range(0, size)
        .map(
            at ->
                at < victim || at > victim + places ? at : at == victim + places ? victim : at + 1)
        .toArray();
  }

  private static int[] without(int size, int start, int count) {
    return IntStream.range(0, size).filter(at -> at < start || at >= start + count).toArray();
  }
}
