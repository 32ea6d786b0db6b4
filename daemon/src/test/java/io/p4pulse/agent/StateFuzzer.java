package io.p4pulse.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.hash.Hashing;
import io.p4pulse.export.Json;
import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.snapshot.Incidents;
import io.p4pulse.testing.Twin;
import java.io.IOException;
import java.util.List;

/** A Jazzer target. Any bytes must either be a state that an agent can restore, or be rejected. */
public final class StateFuzzer {
  private static final String SMALL =
      "{rtt: {slots_per_stage: 64, guard_slots: 64}, quic: {slots: 64}, copies: {slots_per_stage:"
          + " 64}, groups: [{name: all, prefixes: [10.0.0.0/8]}], delay: {tcp_handshake: &small"
          + " {fridges: [{slots: 64}]}, tcp_data: *small, dns: *small, ntp: *small, flow_duration:"
          + " *small}}";

  private StateFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) throws Exception {
    StateFormat.State state;
    try {
      state = StateFormat.decode(withRightChecksum(bytes));
    } catch (IOException e) {
      assertThat(e.getMessage()).isNotBlank();
      return;
    }
    List<Measurement> list = Twin.measurements(SMALL);
    MeasurementSet measurements = new MeasurementSet(list, new Incidents());
    measurements.restore(state.totals(), state.isFinal() ? Kept.Origin.STOP : Kept.Origin.CRASH);
    measurements.poll(new Twin(list, RegisterNeed.sizes(list), 1).target());
    measurements.summary(true).reports().forEach(report -> Json.format(report.document()));
  }

  // Otherwise no changed input would get past the checksum.
  private static byte[] withRightChecksum(byte[] bytes) {
    try {
      if (new ObjectMapper().readTree(bytes) instanceof ObjectNode root) {
        root.remove("crc32");
        long checksum = Hashing.crc32().hashString(root.toString(), UTF_8).padToLong();
        return root.put("crc32", checksum).toString().getBytes(UTF_8);
      }
      return bytes;
    } catch (IOException e) {
      return bytes;
    }
  }
}
