package io.p4pulse.measure.rtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.PacedSwitch;
import io.p4pulse.testing.Wire;
import io.p4pulse.traffic.GeneratedPacket.Tcp;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UnderLossTest {
  static final String LOCAL = "local_networks: [10.0.0.0/8]\n";
  static final String TOFINO = LOCAL + "tofino: {profile: combined}\n";
  static final LossyFlows.Path CLEAN = new LossyFlows.Path(20_000, 0, 0, 1);
  static final LossyFlows.Path LOSSY = new LossyFlows.Path(100_000, 0, 0.03, 1);

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"0, 1, 2000", "0, 2, 2000", "0, 1, 10000", "30000, 1, 2000"})
  void anEvenMixOfLossyAndCleanPathsHasItsTrueMean(long nearRtt, int stride, long gap)
      throws Exception {
    LossyFlows flows =
        new LossyFlows(1)
            .add(20, new LossyFlows.Path(20_000, nearRtt, 0, stride), 600, gap)
            .add(20, new LossyFlows.Path(100_000, nearRtt, 0.03, stride), 600, gap);
    JsonNode exact =
        Cli.analyze(Files.write(folder.resolve("mix.pcap"), CaptureFiles.pcap(flows.frames())))
            .get("rtt");
    JsonNode paper = measure(LOCAL + "rtt: {under_loss: skip}", flows);
    JsonNode weighed = measure(LOCAL, flows);

    for (JsonNode rtt : List.of(exact, weighed, measure(TOFINO, flows))) {
      assertThat(rtt.get("mean_seconds").asDouble())
          .isCloseTo(flows.truth.mean(), withinPercentage(10));
      assertThat(falseSamples(rtt)).isZero();
    }
    assertThat(paper.get("mean_seconds").asDouble()).isLessThan(0.92 * flows.truth.mean());
    assertThat(paper.get("stand_ins").asInt(-1)).isZero();
    assertThat(weighed.get("samples")).isEqualTo(paper.get("samples"));
    assertThat(weighed.at("/slow/samples")).isEqualTo(paper.at("/slow/samples"));
    assertThat(weighed.get("effective_samples").asDouble())
        .isLessThan(paper.get("samples").asDouble());
  }

  @ParameterizedTest
  @ValueSource(strings = {LOCAL, TOFINO})
  void acksThatAreRepeatedWithNoLossCountForNothing(String config) throws Exception {
    Chat chat = new Chat().open().exchange(0, 40);
    int acknowledged = chat.next[0];
    chat.data(0, 100).data(0, 100);
    for (int repeat = 0; repeat < 9; repeat++) {
      chat.pause(10).send(1, new Tcp(chat.next[1], acknowledged, Tcp.ACK, 0));
    }
    chat.pause(Chat.RTT).ack(1);
    PacedSwitch twin = new PacedSwitch(config, "rtt");
    for (Wire frame : chat.frames) {
      twin.accept(frame);
    }
    JsonNode exact =
        Cli.analyze(Files.write(folder.resolve("chat.pcap"), CaptureFiles.pcap(chat.frames)));

    assertThat(twin.json("rtt").get("stand_ins").asInt(-1)).isZero();
    assertThat(exact.at("/rtt/stand_ins").asInt(-1)).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {LOCAL, TOFINO})
  void anSlaSeesTheLossyPathsAtTheirTrueShare(String config) throws Exception {
    LossyFlows flows = new LossyFlows(2).add(20, CLEAN, 600, 2000).add(20, LOSSY, 600, 2000);

    JsonNode rtt =
        measure(
            config
                + "groups: [{name: all, prefixes: [198.18.0.0/16], sla: {limit: 50ms, quantile:"
                + " 0.7}}]",
            flows);

    JsonNode sla = rtt.at("/groups/0/sla");
    assertThat(sla.get("state").asText()).isEqualTo("breached");
    assertThat(sla.get("samples_over_limit").asDouble() / sla.get("samples").asDouble())
        .isCloseTo(0.49, within(0.05));
    assertThat(rtt.at("/groups/0/histogram").findValues("count"))
        .isEqualTo(rtt.get("histogram").findValues("count"));
    assertThat(rtt.at("/groups/0/mean_seconds")).isEqualTo(rtt.get("mean_seconds"));
    assertThat(rtt.at("/groups/0/max_seconds")).isEqualTo(rtt.get("max_seconds"));
  }

  @ParameterizedTest
  @ValueSource(strings = {LOCAL, TOFINO})
  void aFullTableStillGivesTheNumberOfPairsAndTheMean(String config) throws Exception {
    LossyFlows flows = new LossyFlows(3);
    flows.spread = 10_000_000;
    flows.add(500, CLEAN, 150, 4000).add(500, LOSSY, 150, 4000);

    JsonNode rtt = measure(config + "rtt: {stages: 2, slots_per_stage: 512}", flows);

    assertThat(rtt.at("/segments/table_full").asLong())
        .isGreaterThan(rtt.at("/segments/recorded").asLong() / 2);
    assertThat(rtt.get("estimated_pairs").asDouble())
        .isCloseTo(flows.truth.count(), withinPercentage(10));
    assertThat(rtt.get("mean_seconds").asDouble())
        .isCloseTo(flows.truth.mean(), withinPercentage(10));
  }

  @ParameterizedTest
  @CsvSource({"16, 600, 2000", "0, 12000, 100"})
  void recordsThatNoAckCanMatchAreReclaimed(int stride, int segments, long gap) throws Exception {
    LossyFlows flows =
        new LossyFlows(4)
            .add(10, CLEAN, 2000, 1000)
            .add(60_000 / segments, new LossyFlows.Path(20_000, 0, 0, stride), segments, gap);
    String table = LOCAL + "rtt: {slots_per_stage: 1024, reclaim: %s}";

    JsonNode with = measure(table.formatted(true), flows);
    JsonNode without = measure(table.formatted(false), flows);

    assertThat(with.get("reclaimed_records").asLong()).isPositive();
    assertThat(with.get("samples").asLong()).isGreaterThan(without.get("samples").asLong() * 5 / 4);
    assertThat(with.get("max_seconds").asDouble()).isLessThan(0.022);
  }

  @Test
  void acksThatDifferOnlyInTheirSackBlocksAreNotFilteredAsDuplicates() throws Exception {
    Chat chat = new Chat(true, 5001, 1000, 500_000).open().exchange(0, 40);
    int lost = chat.next[0];
    IntStream.range(0, 31).forEach(i -> chat.data(0, 100).pause(10));
    chat.pause(Chat.RTT);
    for (int arrived = 2; arrived <= 31; arrived++) {
      chat.pause(10).send(1, new Tcp(chat.next[1], lost, Tcp.ACK, 0));
      Wire bare = chat.frames.remove(chat.frames.size() - 1);
      chat.frames.add(
          bare.spliced(74, 0, "0101050a%08x%08x".formatted(lost + 100, lost + 100 * arrived))
              .withU16(18, 32)
              .withU8(66, 0x80));
    }
    chat.send(0, new Tcp(lost, chat.next[1], Tcp.ACK, 100)).pause(Chat.RTT).ack(1);

    JsonNode exact =
        Cli.analyze(Files.write(folder.resolve("chat.pcap"), CaptureFiles.pcap(chat.frames)));

    assertThat(exact.at("/copies/packets").asInt(-1)).isZero();
    assertThat(exact.at("/rtt/stand_ins").asInt()).isEqualTo(30);
  }

  static JsonNode measure(String config, LossyFlows flows) throws Exception {
    PacedSwitch twin = new PacedSwitch(config, "rtt", "copies");
    for (Wire frame : flows.frames()) {
      twin.accept(frame);
    }
    return twin.json("rtt");
  }

  /** The weight of the bins that neither path reaches into, even with a delayed ACK. */
  static double falseSamples(JsonNode rtt) {
    return Streams.stream(rtt.get("histogram"))
        .filter(
            bin ->
                DoubleStream.of(0.02, 0.1)
                    .noneMatch(
                        least ->
                            bin.get("up_to_seconds").asDouble() >= least
                                && bin.get("above_seconds").asDouble() < 1.4 * least))
        .mapToDouble(bin -> bin.get("count").asDouble())
        .sum();
  }
}
