package io.p4pulse.softswitch.tna;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.net.InetAddresses;
import io.p4pulse.export.Json;
import io.p4pulse.interpreter.FrontEnd;
import io.p4pulse.interpreter.InterpretedChip;
import io.p4pulse.measure.Measurement;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.tofino.TofinoSwitch;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.HeaderForm;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import io.p4pulse.testing.Wire;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * Runs the example router in p4src/examples/tna with the register sizes that it is compiled with.
 */
@EnabledIfSystemProperty(named = FrontEnd.PROPERTY, matches = ".*")
class ExampleRouterTest {
  private static final int TTL = 22;
  private static final int CHECKSUM = 24;
  private static final int HOP_LIMIT = 21;

  private final List<Integer> ports = new ArrayList<>();
  private final List<Wire> sent = new ArrayList<>();
  private InterpretedChip chip;

  @BeforeEach
  void loadRoutes() throws Exception {
    chip =
        new InterpretedChip(
            FrontEnd.compile("router", ""),
            (port, frame) -> {
              ports.add(port);
              sent.add(new Wire(0, frame));
            });
    chip.setRules(
        "ipv4_routes",
        List.of(route("10.0.0.0", 8, 1), route("198.18.0.0", 15, 2), route("198.18.7.0", 24, 3)));
    chip.setRules("ipv6_routes", List.of(route("fd00::", 8, 1), route("2001:db8::", 32, 4)));
  }

  @Test
  void theLongestPrefixChoosesThePortAndTheAddresses() {
    Wire ipv6 = Script.datagram("fd00::1", "2001:db8::1", 1);

    send(Script.datagram("10.0.0.1", "198.18.6.1", 1));
    send(HeaderForm.IP_OPTIONS.apply(Script.datagram("10.0.0.1", "198.18.7.1", 1)));
    send(ipv6);

    assertThat(ports).containsExactly(2, 3, 4);
    assertThat(sent.get(2).bytes())
        .isEqualTo(
            ipv6.spliced(0, 12, "020000000104020000000004")
                .withU8(HOP_LIMIT, ipv6.u8(HOP_LIMIT) - 1)
                .bytes());
  }

  @Test
  void aPacketWithoutARouteOrWithAnExpiredTtlIsDropped() {
    Wire ipv4 = Script.datagram("10.0.0.1", "198.18.0.1", 1);
    Wire ipv6 = Script.datagram("fd00::1", "2001:db8::1", 1);

    send(Script.datagram("10.0.0.1", "192.0.2.1", 1));
    send(Script.datagram("fd00::1", "2001:db9::1", 1));
    send(ipv4.withU8(TTL, 1));
    send(ipv6.withU8(HOP_LIMIT, 0));
    send(ipv4.withU16(12, 0x0806));
    send(ipv6.snapped(40));
    assertThat(ports).isEmpty();

    send(ipv4.withU8(TTL, 2));
    assertThat(ports).containsExactly(2);
  }

  @Test
  void theChecksumIsUpdatedWithTheTtl() {
    for (int checksum : new int[] {0, 1, 0x1234, 0xfefe, 0xfeff, 0xff00, 0xfffe, 0xffff}) {
      Wire frame = Script.datagram("10.0.0.1", "198.18.0.1", 1).withU16(CHECKSUM, checksum);

      send(frame);

      Wire routed = sent.get(sent.size() - 1);
      assertThat(routed.u8(TTL)).isEqualTo(frame.u8(TTL) - 1);
      assertThat(headerSum(routed)).isEqualTo(headerSum(frame));
    }
  }

  @Test
  void theMeasurementsAttachAndTimeTheRoutedPackets() throws Exception {
    DigestQueue digests = new DigestQueue();
    Switch target = new TofinoSwitch(chip, "tcp_data", digests);
    List<Measurement> measurements =
        Twin.measurements(
            """
            switch: {kind: tofino}
            local_networks: [10.0.0.0/8, "fd00::/8"]
            delay: {tcp_data: {fridges: [{entry_probability: 1}]}}
            """);
    for (Measurement measurement : measurements) {
      measurement.attach(target);
    }

    for (int i = 1; i <= 20; i++) {
      Script.roundTrip(i * 1_000_000L, Script.endpoint("198.18.0.1", 443), i, 20_000)
          .forEach(this::send);
      Script.roundTrip(i * 1_000_000L + 500_000, Script.endpoint("2001:db8::1", 443), i, 160_000)
          .forEach(this::send);
    }

    assertThat(ports).hasSize(80).containsOnly(1, 2, 4);
    assertThat(digests.drain()).as("the slow samples").hasSize(20);
    JsonNode rtt = report(measurements, "rtt", target);
    assertThat(rtt.get("samples").asInt()).isEqualTo(40);
    assertThat(rtt.get("mean_seconds").asDouble()).isCloseTo(0.09, within(1e-6));
    assertThat(report(measurements, "delay", target).at("/tcp_data/samples").asInt()).isEqualTo(40);
  }

  private void send(Wire frame) {
    chip.process(frame.bytes(), 1, frame.nanos());
  }

  private static JsonNode report(List<Measurement> all, String name, Switch target)
      throws Exception {
    Measurement measurement =
        all.stream().filter(each -> each.name().equals(name)).findFirst().orElseThrow();
    measurement.poll(target);
    return Cli.parse(Json.format(measurement.report().document()));
  }

  private static int headerSum(Wire frame) {
    int sum = 0;
    for (int at = 14; at < 34; at += 2) {
      sum += frame.u16(at);
    }
    return sum % 0xffff;
  }

  private static Rule route(String network, int length, long port) {
    BigInteger address = new BigInteger(1, InetAddresses.forString(network).getAddress());
    long mac = 0x020000000000L + port;
    return new Rule(
        List.of(new Match.Prefix(address, length)),
        "forward",
        Map.of("port", port, "src_mac", mac, "dst_mac", mac + 0x100));
  }
}
