package io.p4pulse.agent;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Iterables;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.copies.CopyFilter;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.target.Connector;
import io.p4pulse.target.Digest;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Script;
import io.p4pulse.testing.Twin;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A measurement that throws, from any of its methods, beside one that does not. */
class SupervisorTest {
  private final Incidents incidents = new Incidents();
  private final List<Measurement> real =
      List.of(new PacketCount(false, List.of()), new CopyFilter(CopySettings.DEFAULT));
  private String broken = "";
  private int attempts;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "attach",
        "poll",
        "tend",
        "onDigest",
        "report",
        "status",
        "sizing",
        "kept",
        "pace"
      })
  void aFailingMeasurementIsOffWithAReasonUntilARetryWorks(String method) throws Exception {
    Twin twin = new Twin(real, RegisterNeed.sizes(real), 1);
    MeasurementSet set = new MeasurementSet(List.of(faulty(real.get(1)), real.get(0)), incidents);
    broken = method;
    set.attach(twin.target());
    twin.process(Script.datagram("10.0.0.1", "10.0.0.2", 1));

    MeasurementSet.Summary summary = null;
    for (int poll = 0; poll < 200; poll++) {
      summary = cycle(set, twin);
    }

    JsonNode status = Cli.parse(Json.format(summary.status()));
    assertThat(status.at("/measurements/copies/reason").asText()).contains("broken " + method);
    assertThat(status.at("/measurements/copies/available").asBoolean(true)).isFalse();
    assertThat(status.at("/measurements/packets/available").asBoolean()).isTrue();
    assertThat(Iterables.getLast(summary.reports()).document().number("total")).hasValue(1);
    assertThat(incidents.status().list("recent_errors")).hasSize(1);
    assertThat(attempts).as("retries grow rare").isBetween(5, 12);
    broken = "";
    for (int poll = 0; poll < 64; poll++) {
      summary = cycle(set, twin);
    }
    assertThat(
            Cli.parse(Json.format(summary.status()))
                .at("/measurements/copies/available")
                .asBoolean())
        .isTrue();
  }

  @Test
  void aClientThatThrowsIsAnOutage() throws Exception {
    Connector connector =
        digests -> {
          throw new IllegalStateException("surprise");
        };
    try (Agent agent =
        new Agent(connector, real, Duration.ofSeconds(1), Document.EMPTY, () -> Document.EMPTY)) {
      agent.step();

      assertThat(agent.snapshot().outage()).contains("surprise");
    }
  }

  private static MeasurementSet.Summary cycle(MeasurementSet set, Twin twin) throws Exception {
    set.poll(twin.target());
    set.tend(twin.target());
    set.onDigest(new Digest("any", List.of()));
    set.pace(Duration.ZERO);
    set.save();
    return set.summary(true);
  }

  private Measurement faulty(Measurement inner) {
    return (Measurement)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Measurement.class},
            (proxy, method, arguments) -> {
              attempts += method.getName().equals("attach") ? 1 : 0;
              if (method.getName().equals(broken)) {
                throw new ArithmeticException("broken " + broken);
              }
              return method.invoke(inner, arguments);
            });
  }
}
