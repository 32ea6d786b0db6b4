package io.p4pulse.measure.finecomb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.math.StatsAccumulator;
import io.p4pulse.target.SwitchException;
import io.p4pulse.testing.PathRig;
import io.p4pulse.traffic.NoisyLink;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;

/**
 * One link on a test rig, with Weibull delays and random loss. It also records the true delay and
 * loss.
 */
final class LinkRun {
  static final long BASE_NANOS = 50_000;

  final PathRig rig;
  final StatsAccumulator delays = new StatsAccumulator();
  long sent;
  long lost;
  double loss;
  long queueNanos = 200_000;
  long gapNanos = 50_000;
  Supplier<long[]> syncFate = () -> new long[] {queueing()};

  private final SplittableRandom random;

  /** The settings are keys of the finecomb section. */
  LinkRun(long seed, String settings) throws Exception {
    this(seed, sender(settings), receiver(settings));
  }

  LinkRun(long seed, String sender, String receiver) throws Exception {
    random = new SplittableRandom(seed);
    rig = new PathRig(sender, receiver);
    rig.fate = (hop, frame) -> PathRig.isSync(frame) ? syncFate.get() : cross();
    rest();
  }

  static String sender(String settings) {
    return "finecomb: {" + settings + ", links: [{name: a-b, role: sender, sync: {port: 2}}]}";
  }

  static String receiver(String settings) {
    return "finecomb: {" + settings + ", links: [{name: a-b, role: receiver, peer: 'node:0'}]}";
  }

  void flow(long millis) throws SwitchException {
    for (long end = rig.now() + millis * PathRig.MILLI; rig.now() < end; rig.advance(gapNanos)) {
      rig.send(PathRig.datagram(sent++));
    }
  }

  /** Long enough for eight intervals of 100 ms. */
  JsonNode rest() throws SwitchException {
    rig.advance(800 * PathRig.MILLI);
    return link();
  }

  JsonNode link() {
    return rig.last().link();
  }

  void assertDelay(double meanPercent, double deviationPercent) {
    assertThat(link().get("delay_mean_seconds").asDouble())
        .isCloseTo(delays.mean() / 1e9, withinPercentage(meanPercent));
    assertThat(link().get("delay_stddev_seconds").asDouble())
        .isCloseTo(delays.populationStandardDeviation() / 1e9, withinPercentage(deviationPercent));
  }

  void assertExactLoss() {
    JsonNode link = link();
    assertThat(link.get("sent_packets").asLong()).isEqualTo(sent);
    assertThat(List.of("", "_estimate", "_low", "_high"))
        .allSatisfy(
            end -> assertThat(link.get("lost_packets" + end).asLong()).as(end).isEqualTo(lost));
  }

  private long[] cross() {
    if (random.nextDouble() < loss) {
      lost++;
      return PathRig.LOST;
    }
    long delay = queueing();
    delays.add(delay);
    return new long[] {delay};
  }

  private long queueing() {
    return BASE_NANOS + NoisyLink.queueingNanos(random, queueNanos);
  }
}
