package io.p4pulse.target.bfrt;

import com.google.protobuf.ByteString;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The program on the device that contains the profile's tables.
 *
 * @param pipes the pipes that run these tables, in ascending order
 * @param hasOtherTables whether the program also has match tables that another controller must fill
 */
record RunningProgram(
    String name, CheckedSchema schema, List<Integer> pipes, boolean hasOtherTables) {

  static Optional<RunningProgram> find(
      List<ForwardingPipelineConfig> programs, TofinoSettings settings, int devicePipes)
      throws SwitchException {
    Profile profile = settings.profile();
    Schema expected = Schema.bundled(profile);
    for (ForwardingPipelineConfig program : programs) {
      String name = program.getP4Name();
      Schema schema = parse(program.getBfruntimeInfo(), name);
      Optional<Schema.Table> main =
          profile.mainTables().stream().flatMap(table -> schema.find(table).stream()).findFirst();
      if (main.isPresent()) {
        return Optional.of(
            new RunningProgram(
                name,
                new CheckedSchema(name, schema, expected),
                scopeOf(program, main.get(), devicePipes),
                !name.equals(settings.programName()) && hasOtherTables(schema, expected)));
      }
    }
    return Optional.empty();
  }

  static Schema parse(ByteString json, String owner) throws SwitchException {
    try {
      return Schema.parse(json);
    } catch (IOException e) {
      throw new SwitchException(
          "the bf-rt.json of " + owner + " is damaged; restart the driver with a valid file", e);
    }
  }

  // The pipes that run the table. A table's name starts with the name of its pipeline.
  private static List<Integer> scopeOf(
      ForwardingPipelineConfig program, Schema.Table table, int devicePipes) {
    return program.getProfilesList().stream()
        .filter(
            pipeline ->
                program.getProfilesCount() == 1
                    || table.name().startsWith(pipeline.getProfileName() + "."))
        .map(pipeline -> pipeline.getPipeScopeList().stream().sorted().toList())
        .filter(scope -> !scope.isEmpty())
        .findFirst()
        .orElseGet(() -> IntStream.range(0, devicePipes).boxed().toList());
  }

  private static boolean hasOtherTables(Schema schema, Schema expected) {
    return schema.tables().stream()
        .filter(table -> table.type().startsWith("MatchAction"))
        .anyMatch(table -> expected.find(table.name()).isEmpty());
  }
}
