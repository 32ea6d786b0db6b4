package io.p4pulse.measure.reorder;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.net.InetAddresses;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Compares the exact count with a count made from tshark's streams and sequence numbers. */
class TsharkAgreementTest {
  // p4pulse skips a packet whose time overflows 63 bits of nanoseconds.
  private static final double LATEST_SECONDS = Long.MAX_VALUE / 1e9;

  private record Segment(String prefix, long start, long end) {}

  @TempDir Path folder;

  @TestFactory
  Stream<DynamicTest> everyPublicCapture() throws IOException {
    Path captures = Tools.captures();
    Tools.require("tshark");
    return Files.readAllLines(captures.resolve("expected.tsv")).stream()
        .skip(1)
        .map(row -> row.split("\t")[0])
        .map(name -> DynamicTest.dynamicTest(name, () -> compare(captures.resolve(name))));
  }

  private void compare(Path capture) throws Exception {
    Collection<List<Segment>> flows = flows(capture);
    for (int definition = 1; definition <= 3; definition++) {
      Map<String, List<Long>> expected = new TreeMap<>();
      for (List<Segment> flow : flows) {
        expected.merge(
            flow.get(0).prefix(),
            List.of((long) flow.size(), outOfOrder(flow, definition)),
            (a, b) -> List.of(a.get(0) + b.get(0), a.get(1) + b.get(1)));
      }
      long packets = flows.stream().mapToLong(List::size).sum();
      expected.values().removeIf(counts -> counts.get(1) == 0);

      Path config =
          Files.writeString(
              folder.resolve("config"),
              "reordering: {heavy_packets: 1, threshold: 0, definition: " + definition + "}");
      JsonNode exact =
          Cli.run("analyze", capture, "--json", "--exact", "--config", config)
              .json()
              .get("reordering");
      Map<String, List<Long>> found = new TreeMap<>();
      for (JsonNode row : exact.get("prefixes")) {
        found.put(
            row.get("prefix").asText(),
            List.of(row.get("packets").asLong(), row.get("out_of_order").asLong()));
      }
      System.out.printf(
          "%s, definition %d: %s of %d packets, in %d prefixes%n",
          capture.getFileName(),
          definition,
          exact.get("out_of_order_packets"),
          packets,
          found.size());
      assertThat(found).as("definition %d", definition).isEqualTo(expected);
      assertThat(exact.get("packets").asLong()).isEqualTo(packets);
    }
  }

  private static long outOfOrder(List<Segment> flow, int definition) {
    long count = 0;
    long highestStart = flow.get(0).start();
    for (int i = 1; i < flow.size(); i++) {
      Segment segment = flow.get(i);
      Segment previous = flow.get(i - 1);
      boolean isOut =
          switch (definition) {
            case 1 -> segment.start() < previous.start();
            case 2 -> segment.start() > previous.end();
            default -> segment.start() < highestStart;
          };
      count += isOut ? 1 : 0;
      highestStart = Math.max(highestStart, segment.start());
    }
    return count;
  }

  private static Collection<List<Segment>> flows(Path capture) throws Exception {
    List<Object> command = new ArrayList<>(List.of("tshark", "-n", "-r", capture, "-T", "fields"));
    command.addAll(List.of("-Y", "tcp.len > 0 && tcp.flags.reset == 0 && !icmp && !icmpv6"));
    for (String field :
        "tcp.stream tcp.srcport ip.src ipv6.src tcp.seq tcp.len frame.time_epoch".split(" ")) {
      command.addAll(List.of("-e", field));
    }
    Map<List<String>, List<Segment>> flows = new HashMap<>();
    for (String line : Tools.run("", command.toArray()).lines().toList()) {
      String[] fields = line.split("\t");
      if (fields.length == 7 && Double.parseDouble(fields[6]) < LATEST_SECONDS) {
        // Relative to the flow's first, so a segment from before it comes out just below 2^32.
        long start = (int) Long.parseLong(fields[4]);
        flows
            .computeIfAbsent(List.of(fields).subList(0, 4), flow -> new ArrayList<>())
            .add(
                new Segment(
                    prefixOf(fields[2] + fields[3]), start, start + Long.parseLong(fields[5])));
      }
    }
    return flows.values();
  }

  private static String prefixOf(String address) throws IOException {
    byte[] bytes = InetAddresses.forString(address).getAddress();
    int kept = bytes.length == 4 ? 3 : 6;
    Arrays.fill(bytes, kept, bytes.length, (byte) 0);
    return InetAddresses.toAddrString(InetAddress.getByAddress(bytes)) + "/" + 8 * kept;
  }
}
