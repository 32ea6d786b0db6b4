package io.p4pulse.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.function.Consumer;

/** TCP segments whose ACKs lag by more segments than a fridge has slots, so that it must retune. */
public final class Overload {
  private static final int FEWEST_JUDGED_PAIRS = 12_000;

  private final SplittableRandom random = new SplittableRandom(1);
  private final Queue<Wire> acks = new PriorityQueue<>(Comparator.comparingLong(Wire::nanos));
  private final Consumer<Wire> port;
  private final int slots;
  private final int longestLag;
  private int segments;
  private long frames;

  public Overload(int slots, Consumer<Wire> port) {
    this.slots = slots;
    longestLag = 8 * slots;
    this.port = port;
  }

  public String config() {
    return "delay: {tcp_data: {fridges: [{slots: " + slots + "}]}}\n";
  }

  /**
   * The daemons that {@code start} returns must use {@link #config}, and the switch behind the
   * port.
   */
  public void assertRetunesAndStillCounts(Callable<Daemon> start) throws Exception {
    JsonNode after;
    try (Daemon daemon = start.call()) {
      daemon.await("status", status -> status.at("/switch/up").asBoolean());
      Await.until(() -> play(daemon, slots), pair -> pair.get("retunes").asInt() > 0);
      // The change has already counted the pairs that were waiting.
      JsonNode before = play(daemon, longestLag);
      long answeredBefore = frames - segments;
      after = play(daemon, Math.max(FEWEST_JUDGED_PAIRS, 2 * slots));

      assertThat(after.at("/fridges/0/entry_probability").asDouble()).isLessThan(0.6);
      assertThat(after.get("estimated_pairs").asDouble() - before.get("estimated_pairs").asDouble())
          .isCloseTo(frames - segments - answeredBefore, withinPercentage(15));
    }
    // A new agent can know the layout only from the switch.
    try (Daemon daemon = start.call()) {
      daemon.await("status", status -> status.at("/switch/up").asBoolean());
      assertThat(pairOf(daemon).get("fridges")).isEqualTo(after.get("fridges"));
    }
  }

  private JsonNode play(Daemon daemon, int count) throws Exception {
    for (int sent = 1; sent <= count; sent++) {
      long micros = ++segments;
      List<Wire> trip =
          Script.roundTrip(
              micros,
              Script.endpoint("198.18.0.1", segments % 60_000 + 1024),
              segments,
              random.nextInt(1, longestLag));
      while (!acks.isEmpty() && acks.element().nanos() <= trip.get(0).nanos()) {
        send(acks.remove());
      }
      send(trip.get(0));
      acks.add(trip.get(1));
    }
    daemon.await("packets", packets -> packets.get("total").asLong() == frames);
    return pairOf(daemon);
  }

  private void send(Wire wire) {
    port.accept(wire);
    frames++;
  }

  private static JsonNode pairOf(Daemon daemon) throws Exception {
    return daemon.api("delay").get("tcp_data");
  }
}
