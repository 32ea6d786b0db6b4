package io.p4pulse.softswitch.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.target.Cells;
import io.p4pulse.target.Digest;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConveyorTest {
  @ParameterizedTest
  @ValueSource(ints = {1, Conveyor.BATCH, 10 * Conveyor.BATCH + 33})
  void leavesTheSameRegistersAndDigestsAsOneFrameAtATime(int count) throws Exception {
    String config =
        "{rtt: {slots_per_stage: 64, guard_slots: 64, slow_threshold: 30ms}, reordering: {report:"
            + " every_eviction, senders: all}}";
    Twin single = new Twin(config);
    Pipeline batched = new Twin(config).pipeline();
    List<Digest> digests = new ArrayList<>();
    List<Digest> expected = new ArrayList<>();
    Frame frame = new Frame();
    try (Conveyor conveyor = new Conveyor(batched, () -> digests.addAll(batched.drainDigests()))) {
      int number = 0;
      for (Wire whole : Workload.generate(1, count).frames()) {
        Wire wire = ++number % 97 == 0 ? whole.snapped(30) : whole;
        for (int copy = number % 50 == 0 ? 2 : 1; copy > 0; copy--) {
          single.process(wire);
          expected.addAll(single.pipeline().drainDigests());
          frame.set(
              LinkType.ETHERNET, wire.nanos(), wire.bytes(), 0, wire.bytes().length, wire.length());
          conveyor.add(frame);
        }
      }
      conveyor.flush();
    }

    assertThat(new HashSet<>(digests)).isEqualTo(new HashSet<>(expected));
    for (String name : batched.registers().names()) {
      assertThat(cells(batched, name)).as(name).isEqualTo(cells(single.pipeline(), name));
    }
  }

  private static long[] cells(Pipeline pipeline, String name) {
    Cells cells = pipeline.registers().read(name);
    return IntStream.range(0, cells.size()).mapToLong(cells::get).toArray();
  }
}
