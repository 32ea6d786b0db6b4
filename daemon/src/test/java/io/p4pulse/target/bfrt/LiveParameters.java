package io.p4pulse.target.bfrt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Streams;
import io.p4pulse.proto.bfrt.DataField;
import io.p4pulse.proto.bfrt.TableData;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import java.io.IOException;
import java.nio.file.Path;

/** The action parameters that the compiler's context.json lists. The driver stores no others. */
final class LiveParameters {
  private final JsonNode tables;

  LiveParameters(Profile profile, Schema schema) throws IOException {
    String folder =
        schema.find("notes.entries").isPresent() ? "tofino-compiled" : "tofino/released";
    Path file = Path.of("src/test/resources", folder, profile.key(), "live-parameters.json");
    tables = new ObjectMapper().readTree(file.toFile()).get("tables");
  }

  /**
   * The entry as the driver reads it back. It has every parameter, with 0 for a parameter that the
   * data plane does not use or that was not given.
   */
  TableEntry stored(Schema.Table table, TableEntry entry) throws SwitchException {
    TableData.Builder data = entry.getData().toBuilder().clearFields();
    for (Schema.Action action : table.actions()) {
      for (Schema.Field parameter : action.parameters()) {
        if (action.id() == data.getActionId()) {
          DataField zero = Fields.number(parameter, 0);
          data.addFields(
              entry.getData().getFieldsList().stream()
                  .filter(given -> given.getFieldId() == parameter.id())
                  .filter(given -> isLive(table, action, parameter))
                  .findFirst()
                  .orElse(zero));
        }
      }
    }
    return entry.toBuilder().setData(data).build();
  }

  private boolean isLive(Schema.Table table, Schema.Action action, Schema.Field parameter) {
    JsonNode names = byTail(byTail(tables, ServedProgram.nameOf(table)), action.name());
    return Streams.stream(names).anyMatch(name -> name.asText().equals(parameter.name()));
  }

  private static JsonNode byTail(JsonNode parent, String tail) {
    for (var child : parent.properties()) {
      if (("." + child.getKey()).endsWith("." + tail)) {
        return child.getValue();
      }
    }
    throw new AssertionError("live-parameters.json has no " + tail);
  }
}
