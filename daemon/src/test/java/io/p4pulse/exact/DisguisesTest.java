package io.p4pulse.exact;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Packing;
import io.p4pulse.testing.TunnelForm;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import io.p4pulse.testing.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Generated traffic gives the same results however it is tunnelled, duplicated, split into files
 * and compressed.
 */
class DisguisesTest {
  private static final List<String> RESULTS =
      List.of("/rtt", "/delay", "/quic", "/reordering", "/guard");

  private enum Copy {
    NONE,
    PROMPT,
    ROUTED,
    BEFORE_CHECKSUM,
    OTHER_VLAN,
    LATE
  }

  @TempDir Path folder;

  static IntStream seeds() {
    return IntStream.range(0, 3 * TunnelForm.values().length);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void tunnelsDuplicatesAndFileLayoutDoNotChangeTheResult(int seed) throws IOException {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    Workload workload = Workload.generate(seed, 600);
    List<Wire> plain = withIpIds(workload.frames());
    Copy copy = Copy.values()[random.nextInt(Copy.values().length)];
    List<TunnelForm> forms = forms(seed, copy, random);
    boolean isFragmented =
        !forms.isEmpty() && forms.get(forms.size() - 1).runsOverIp() && random.nextBoolean();

    List<Wire> frames = new ArrayList<>();
    for (Wire frame : copied(plain, copy)) {
      for (TunnelForm form : forms) {
        frame = form.apply(frame);
      }
      List<Wire> parts =
          isFragmented
              ? TunnelForm.fragments(frame, 8 * (4 + random.nextInt(100)), frames.size() & 0xffff)
              : Arrays.asList(frame);
      Collections.shuffle(parts, random);
      frames.addAll(parts);
    }

    JsonNode expected = Cli.analyze(Files.write(folder.resolve("plain"), CaptureFiles.pcap(plain)));
    workload.assertRtt(expected.get("rtt"));
    JsonNode found = Cli.analyze(split(frames, random));
    for (String part : RESULTS) {
      assertThat(found.at(part))
          .as("%s in %s, copy %s, fragments %s", part, forms, copy, isFragmented)
          .isEqualTo(expected.at(part));
    }
    assertThat(found.at("/copies/packets").asInt()).isEqualTo(copy == Copy.NONE ? 0 : plain.size());
    for (TunnelForm form : forms) {
      assertThat(found.at("/tunnels/opened/" + form.key()).asInt())
          .isGreaterThanOrEqualTo(plain.size());
    }
    assertThat(found.get("warnings")).isEmpty();
  }

  @Test
  void theEngineAndALargeTwinAgreeWithoutLoss() throws Exception {
    String pair = "{fridges: [{slots: 1048576, entry_probability: 1}]}";
    Twin twin =
        new Twin(
            "{rtt: {slots_per_stage: 262144, guard_slots: 1048576}, delay: {tcp_handshake: &pair %s, dns: *pair, ntp: *pair, flow_duration: *pair}}"
                .formatted(pair));
    List<Wire> frames = Workload.generate(3, 20_000).frames();
    frames.forEach(twin::process);

    JsonNode exact = Cli.analyze(Files.write(folder.resolve("a"), CaptureFiles.pcap(frames)));
    for (String field :
        List.of("samples", "min_seconds", "max_seconds", "quantiles", "histogram")) {
      assertThat(twin.json("rtt").required(field)).as(field).isEqualTo(exact.at("/rtt/" + field));
    }
    for (String kind : List.of("tcp_handshake", "dns", "ntp", "flow_duration")) {
      for (String field : List.of("samples", "requests", "mean_seconds")) {
        assertThat(twin.json("delay").get(kind).get(field).asDouble())
            .as(kind + " " + field)
            .isPositive()
            .isCloseTo(exact.get("delay").get(kind).get(field).asDouble(), withinPercentage(0.3));
      }
    }
  }

  // Each kind of tunnel is tested alone, and inside another tunnel.
  private static List<TunnelForm> forms(int seed, Copy copy, Random random) {
    TunnelForm[] all = TunnelForm.values();
    TunnelForm first = all[seed % all.length];
    if (copy == Copy.OTHER_VLAN) {
      return List.of();
    }
    if (seed < all.length) {
      return List.of(first);
    }
    // A frame that ERSPAN cuts must not hold more headers, and only Ethernet carries another link.
    List<TunnelForm> outer =
        first.runsOverIp()
            ? Stream.of(all).filter(form -> form != TunnelForm.ERSPAN_2_CUT).toList()
            : List.of(
                TunnelForm.VXLAN,
                TunnelForm.ERSPAN_3,
                TunnelForm.NVGRE,
                TunnelForm.GENEVE,
                TunnelForm.TZSP);
    return List.of(first, outer.get(random.nextInt(outer.size())));
  }

  private static List<Wire> copied(List<Wire> plain, Copy copy) {
    return switch (copy) {
      case NONE -> plain;
      case PROMPT -> Chat.merged(plain, plain);
      case ROUTED ->
          Chat.merged(
              plain,
              later(plain, 35, frame -> frame.withU8(0, 6).withU8(isIpv6(frame) ? 21 : 22, 63)));
      case BEFORE_CHECKSUM ->
          Chat.merged(later(plain, 0, Chat::beforeChecksum), later(plain, 12, frame -> frame));
      case OTHER_VLAN ->
          Chat.merged(
              later(plain, 0, frame -> Chat.tagged(frame, 10)),
              later(plain, 300, frame -> Chat.tagged(frame, 20)));
      case LATE -> Chat.merged(plain, later(plain, 8000, frame -> frame));
    };
  }

  private static List<Wire> later(List<Wire> frames, long micros, UnaryOperator<Wire> change) {
    return frames.stream().map(frame -> Chat.later(change.apply(frame), micros)).toList();
  }

  private static List<Wire> withIpIds(List<Wire> frames) {
    return IntStream.range(0, frames.size())
        .mapToObj(i -> isIpv6(frames.get(i)) ? frames.get(i) : frames.get(i).withU16(18, i + 1))
        .toList();
  }

  private static boolean isIpv6(Wire frame) {
    return frame.u16(12) == 0x86dd;
  }

  // Runs of frames go to files with random names. Some files have their runs out of order.
  private Path split(List<Wire> frames, Random random) throws IOException {
    List<List<List<Wire>>> files =
        Stream.<List<List<Wire>>>generate(ArrayList::new).limit(1 + random.nextInt(5)).toList();
    int from = 0;
    for (int to = 1; to <= frames.size(); to++) {
      if (to == frames.size()
          || (frames.get(to).nanos() != frames.get(to - 1).nanos() && random.nextInt(20) == 0)) {
        files.get(random.nextInt(files.size())).add(frames.subList(from, to));
        from = to;
      }
    }
    Path parts = Files.createDirectory(folder.resolve("parts"));
    for (List<List<Wire>> runs : files) {
      if (random.nextInt(4) == 0) {
        Collections.shuffle(runs, random);
      }
      byte[] file = CaptureFiles.pcap(runs.stream().flatMap(List::stream).toList());
      Files.write(
          parts.resolve(Long.toHexString(random.nextLong())),
          Packing.values()[random.nextInt(Packing.values().length)].apply(file));
    }
    return parts;
  }
}
