package io.p4pulse.softswitch.tna;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import io.p4pulse.softswitch.tna.RoughTraffic.Arrival;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import io.p4pulse.target.tofino.Words;
import io.p4pulse.testing.Sources;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/**
 * Records what a data plane did in a run, as lines of text. A recording contains no rules, so it
 * stays valid when the form of the rules changes.
 */
final class Recording {
  private static final int FORMAT = 1;
  private static final int WATCHED_CELLS = 16;
  private static final int PACKETS_PER_CHECKPOINT = 100;
  private static final int MOST_LISTED_CELLS = 32;

  private final Map<String, Integer> memories;
  private final List<String> lines = new ArrayList<>();
  private Series frames = new Series();
  private Series digests = new Series();
  private Series forwarded = new Series();
  private StringJoiner checkpoints = new StringJoiner(" ");
  private long history;

  /** A count and a hash. */
  private static final class Series {
    private final Hasher hash = Hashing.sha256().newHasher();
    private int count;

    Hasher next() {
      count++;
      return hash;
    }

    String finish() {
      return count + " " + hash.hash().toString().substring(0, 16);
    }
  }

  /**
   * Creates a recording of the given registers and counters. Each name comes with the number of
   * members in a cell.
   */
  Recording(Map<String, Integer> memories) {
    this.memories = memories;
    memories.forEach((name, members) -> lines.add("memory " + name + " " + members));
  }

  /** Creates a recording of the same registers and counters as an earlier recording. */
  static Recording like(List<String> earlier) {
    Map<String, Integer> memories = new LinkedHashMap<>();
    for (String line : earlier) {
      if (line.startsWith("memory ")) {
        String[] words = line.split(" ", -1);
        memories.put(words[1], Integer.valueOf(words[2]));
      }
    }
    return new Recording(memories);
  }

  static List<String> header(Scenario scenario) throws IOException {
    String sources =
        scenario == Scenario.ROUTER ? Sources.hash("tna", "examples/tna") : Sources.hash("tna");
    return List.of("format " + FORMAT, "sources " + sources, "flags " + Scenario.P4FLAGS);
  }

  List<String> lines() {
    return lines;
  }

  void listenTo(Chip chip) throws SwitchException {
    for (String digest : List.of("slow_sample", "reorder_report")) {
      if (chip.has(digest)) {
        chip.listen(
            digest, (pipe, members) -> digests.next().putInt(pipe).putUnencodedChars("" + members));
      }
    }
  }

  void onForwarded(int port, byte[] frame) {
    forwarded.next().putInt(port).putInt(frame.length).putBytes(frame);
  }

  // The cells of tiny tables are soon overwritten, so they are added to a running hash after every
  // packet.
  void afterPacket(Arrival arrival, Chip chip) throws SwitchException {
    frames.next().putInt(arrival.port()).putLong(arrival.wire().nanos());
    frames.hash.putBytes(arrival.wire().bytes());
    for (var memory : memories.entrySet()) {
      int cells = Math.min(WATCHED_CELLS, chip.size(memory.getKey()));
      Words words = chip.read(memory.getKey(), cells);
      for (int pipe = 0; pipe < words.pipes(); pipe++) {
        for (int cell = 0; cell < cells; cell++) {
          for (int member = 0; member < memory.getValue(); member++) {
            history = Long.rotateLeft(history ^ words.get(pipe, cell, member), 29) * 0x9e3779b1L;
          }
        }
      }
    }
    if (frames.count % PACKETS_PER_CHECKPOINT == 0) {
      checkpoints.add(Integer.toHexString(Long.hashCode(history)));
    }
  }

  void afterPhase(String name, Chip chip) throws SwitchException {
    lines.add("phase " + name);
    lines.add("traffic " + frames.finish());
    lines.add("history " + checkpoints.add(Long.toHexString(history)));
    for (var memory : memories.entrySet()) {
      lines.add("cells " + memory.getKey() + cells(chip, memory.getKey(), memory.getValue()));
    }
    lines.add("digests " + digests.finish());
    lines.add("forwarded " + forwarded.finish());
    frames = new Series();
    digests = new Series();
    forwarded = new Series();
    checkpoints = new StringJoiner(" ");
  }

  /**
   * Formats the cells that are not 0 as pipe:index=members in hexadecimal. If there are many, it
   * gives only their count and their hash.
   */
  private static String cells(Chip chip, String name, int members) throws SwitchException {
    int size = chip.size(name);
    Words words = chip.read(name, size);
    List<String> cells = new ArrayList<>();
    for (int pipe = 0; pipe < words.pipes(); pipe++) {
      for (int cell = 0; cell < size; cell++) {
        long last = words.get(pipe, cell, members - 1);
        if ((words.get(pipe, cell, 0) | last) != 0) {
          String first = Long.toHexString(words.get(pipe, cell, 0));
          String second = members == 1 ? "" : "," + Long.toHexString(last);
          cells.add(" " + pipe + ":" + cell + "=" + first + second);
        }
      }
    }
    if (cells.size() <= MOST_LISTED_CELLS) {
      return String.join("", cells);
    }
    Series all = new Series();
    cells.forEach(cell -> all.next().putUnencodedChars(cell));
    return " " + all.finish();
  }
}
