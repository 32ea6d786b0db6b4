package io.p4pulse.bmv2;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Cells;
import io.p4pulse.target.Digest;
import io.p4pulse.target.Switch;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Sources;
import io.p4pulse.testing.Wire;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A data plane's registers and digests after a scenario, as lines of text. */
final class Recording {
  private static final int FORMAT = 1;

  private Recording() {}

  static List<String> header(List<Wire> frames) throws IOException {
    return List.of(
        "format " + FORMAT,
        "sources " + Sources.hash("shared", "v1model"),
        "traffic " + Hashing.sha256().hashBytes(CaptureFiles.pcap(frames)));
  }

  /** The line for the frames that left the switch. */
  static String forwarded(List<byte[]> frames) {
    Hasher hash = Hashing.sha256().newHasher();
    frames.forEach(frame -> hash.putInt(frame.length).putBytes(frame));
    return "forwarded " + frames.size() + " " + hash.hash();
  }

  /** The sizes that the recorded program was compiled with. */
  static Map<String, Integer> sizes(List<String> lines) {
    return lines.stream()
        .filter(line -> line.startsWith("register "))
        .map(line -> line.split(" "))
        .collect(Collectors.toMap(words -> words[1], words -> Integer.valueOf(words[2])));
  }

  /** A register lists its cells other than 0, as index=hexadecimal. */
  static List<String> of(List<Wire> frames, Switch target, List<Digest> digests) throws Exception {
    List<String> lines = new ArrayList<>(header(frames));
    for (String name : new Pipeline(Map.of()).registers().names()) {
      Cells cells = target.readRegister(name);
      lines.add(
          IntStream.range(0, cells.size())
              .filter(cell -> cells.get(cell) != 0)
              .mapToObj(cell -> " " + cell + "=" + Long.toHexString(cells.get(cell)))
              .collect(Collectors.joining("", "register " + name + " " + cells.size(), "")));
    }
    digests.stream()
        .sorted(Comparator.comparing(Digest::name).thenComparing(digest -> digest.members().get(0)))
        .map(
            digest ->
                digest.members().stream()
                    .map(member -> member.toString(16))
                    .collect(Collectors.joining(" ", "digest " + digest.name() + " ", "")))
        .forEach(lines::add);
    return lines;
  }
}
