package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FlowTableTest {
  private static final class Entry extends Flow {
    Entry(Packet packet) {
      beginWith(packet);
    }
  }

  // Few hashes make long runs of neighbours, some of which wrap around the end of the index.
  @ParameterizedTest
  @ValueSource(ints = {7, 300, 100_000})
  void findsWhatAMapWouldFind(int hashes) {
    List<Entry> removed = new ArrayList<>();
    FlowTable<Entry> table = new FlowTable<>(4096, removed::add);
    Map<Integer, List<Entry>> expected = new HashMap<>();
    SplittableRandom random = new SplittableRandom(hashes);
    int removals = 0;
    for (int step = 0; step < 20_000; step++) {
      int port = random.nextInt(500);
      Packet packet = new Packet();
      packet.sourcePort = (char) port;
      long hash = -(port * 7919L % hashes);
      List<Entry> same = expected.computeIfAbsent(port, unused -> new ArrayList<>());

      if (random.nextInt(3) >= same.size()) {
        same.add(new Entry(packet));
        table.add(same.get(same.size() - 1), hash);
      } else {
        table.remove(same.remove(random.nextInt(same.size())));
        removals++;
      }

      List<Entry> found = new ArrayList<>();
      for (Entry each = table.find(packet, hash);
          each != null;
          each = table.findNext(each, packet)) {
        found.add(each);
      }
      assertThat(found).containsExactlyInAnyOrderElementsOf(same);
    }
    assertThat(removed).hasSize(removals);
    assertThat(table.all()).hasSize(expected.values().stream().mapToInt(List::size).sum());
  }
}
