package io.p4pulse.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ObjectArrays;
import com.google.common.collect.Streams;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** What {@code analyze --json} says of some frames. */
public record Diagnosis(JsonNode json) {
  /** The frames are sorted by time. */
  public static Diagnosis of(List<Wire> frames, Object... arguments) {
    return inThisOrder(Chat.merged(frames), arguments);
  }

  public static Diagnosis inThisOrder(List<Wire> frames, Object... arguments) {
    try {
      Path file = Files.createTempFile("p4pulse", ".pcap");
      try {
        Files.write(file, CaptureFiles.pcap(frames));
        Object[] command = {"analyze", file, "--json"};
        return new Diagnosis(Cli.run(ObjectArrays.concat(command, arguments, Object.class)).json());
      } finally {
        Files.delete(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The frames of {@code count} scripts, each of which is made from its number. */
  public static List<Wire> many(int count, IntFunction<TcpScript> script) {
    return IntStream.range(0, count)
        .mapToObj(script)
        .flatMap(each -> each.frames.stream())
        .toList();
  }

  /** The findings, each as its kind, its host or else its prefix, and its blame. */
  public List<String> findings() {
    return describe("findings");
  }

  public List<String> observations() {
    return describe("observations");
  }

  public double number(String pointer) {
    return json.requiredAt(pointer).asDouble();
  }

  public String text(String pointer) {
    JsonNode value = json.requiredAt(pointer);
    return value.isValueNode() ? value.asText() : value.toString();
  }

  private List<String> describe(String list) {
    return Streams.stream(json.get(list))
        .map(
            each ->
                String.join(
                    " ",
                    each.get("kind").asText(),
                    each.path(each.has("host") ? "host" : "prefix").asText(),
                    each.get("blame").asText()))
        .toList();
  }
}
