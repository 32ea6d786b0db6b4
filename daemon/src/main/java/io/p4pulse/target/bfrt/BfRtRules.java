package io.p4pulse.target.bfrt;

import com.google.protobuf.ByteString;
import com.google.protobuf.TextFormat;
import io.p4pulse.proto.bfrt.TableEntry;
import io.p4pulse.proto.bfrt.Update;
import io.p4pulse.proto.bfrt.WriteRequest;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import io.p4pulse.target.tofino.TofinoSwitch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * Prints the rules that another controller must write so that an observing agent can measure, as a
 * BfRt WriteRequest in protobuf's text format.
 */
public final class BfRtRules {
  private static final String HEADING =
      """
      # proto-message: bfrt_proto.WriteRequest
      # The entries of p4pulse's %s profile, for a program that has just been installed.
      # Write them in this order, with your own client_id, and with p4_name unless you are bound.
      # The ids are those of %s.
      """;
  private static final String ADVICE = "; name the bf-rt.json that the compiler wrote";

  private final Profile profile;
  private final int deviceId;
  private final String source;
  private final CheckedSchema schema;
  private final RecordingChip chip;
  private final Switch target;

  private BfRtRules(
      Profile profile,
      int deviceId,
      String pair,
      String source,
      Schema program,
      Map<String, Integer> sizes) {
    this.profile = profile;
    this.deviceId = deviceId;
    this.source = source;
    schema = new CheckedSchema(source, program, Schema.bundled(profile));
    chip = new RecordingChip(schema, sizes);
    target = new TofinoSwitch(chip, pair, new DigestQueue());
  }

  /**
   * Makes the rules for a bundled profile. {@code sizes} maps register names to the sizes with
   * which the profile is assumed to be compiled.
   */
  public static BfRtRules ofProfile(
      Profile profile, int deviceId, String pair, Map<String, Integer> sizes) {
    return new BfRtRules(
        profile, deviceId, pair, "the profile as shipped", Schema.bundled(profile), sizes);
  }

  /** Makes the rules for a program that includes the profile's controls, given its bf-rt.json. */
  public static BfRtRules ofProgram(Profile profile, int deviceId, String pair, Path json)
      throws SwitchException {
    if (!Files.isRegularFile(json)) {
      throw new SwitchException("there is no file " + json + ADVICE);
    }
    try {
      Schema program = Schema.parse(ByteString.copyFrom(Files.readAllBytes(json)));
      return new BfRtRules(profile, deviceId, pair, json.toString(), program, Map.of());
    } catch (IOException e) {
      throw new SwitchException("cannot read " + json + " as a bf-rt.json" + ADVICE, e);
    }
  }

  /** The switch to attach the measurements to. It records what they write. */
  public Switch target() {
    return target;
  }

  /** Everything that was written to {@link #target}. The rules that turn a control on come last. */
  public String text() throws SwitchException {
    StringBuilder text = new StringBuilder(HEADING.formatted(profile.key(), source));
    print(text, WriteRequest.newBuilder().setTarget(Calls.everyPipeOf(deviceId)));
    for (var parameter : chip.parameters().entrySet()) {
      Schema.Table table = schema.get(parameter.getKey());
      text.append("\n# ").append(table.name()).append(" = ").append(parameter.getValue());
      text.append('\n');
      print(text, new EntryCodec(table).encodeParameter(parameter.getValue()));
    }
    for (String name :
        chip.tables().keySet().stream().sorted(Comparator.comparing(this::switchesOn)).toList()) {
      Schema.Table table = schema.get(name);
      List<Rule> rules = chip.tables().getOrDefault(name, List.of());
      text.append(rules.isEmpty() ? "" : "\n# " + table.name() + "\n");
      for (Rule rule : rules) {
        text.append(comment(table, rule));
        print(text, new EntryCodec(table).encode(rule));
      }
    }
    return text.toString();
  }

  private boolean switchesOn(String table) {
    return table.endsWith(".settings") || profile.mainTables().contains(table);
  }

  private static void print(StringBuilder text, TableEntry entry) {
    Update.Type type = entry.getIsDefaultEntry() ? Update.Type.MODIFY : Update.Type.INSERT;
    print(text, WriteRequest.newBuilder().addUpdates(Calls.update(type, entry)));
  }

  private static void print(StringBuilder text, WriteRequest.Builder part) {
    text.append(TextFormat.printer().emittingSingleLine(true).printToString(part).strip());
    text.append('\n');
  }

  private static String comment(Schema.Table table, Rule rule) {
    StringJoiner key = new StringJoiner(" ").setEmptyValue("default");
    for (int i = 0; i < rule.key().size(); i++) {
      key.add(table.key().get(i).name() + "=" + describe(rule.key().get(i)));
    }
    StringJoiner parameters = new StringJoiner(", ", "(", ")");
    new TreeMap<>(rule.parameters()).forEach((name, value) -> parameters.add(name + "=" + value));
    return "#   " + key + " -> " + rule.action() + parameters + "\n";
  }

  private static String describe(Match match) {
    if (match instanceof Match.Prefix prefix) {
      return "0x" + prefix.value().toString(16) + "/" + prefix.length();
    }
    if (match instanceof Match.Range range) {
      return "0x" + range.low().toString(16) + "..0x" + range.high().toString(16);
    }
    return ((Match.Exact) match).value().toString();
  }
}
