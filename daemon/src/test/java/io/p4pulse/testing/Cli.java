package io.p4pulse.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.ObjectArrays;
import io.p4pulse.cli.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** One finished run of the command line. */
public record Cli(int exitCode, String out, String err) {
  public static Cli run(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int code = Main.execute(new PrintWriter(out), new PrintWriter(err), words(arguments));
    return new Cli(code, out.toString(), err.toString());
  }

  public static JsonNode analyze(Path capture, Object... flags) {
    Cli run =
        run(ObjectArrays.concat(new Object[] {"analyze", capture, "--json"}, flags, Object.class));
    assertThat(run.exitCode()).as(run.err()).isZero();
    return run.json();
  }

  public JsonNode json() {
    return parse(out);
  }

  public static JsonNode parse(String json) {
    try {
      return new ObjectMapper().readTree(json);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static String[] words(Object... arguments) {
    return Stream.of(arguments).map(String::valueOf).toArray(String[]::new);
  }

  /**
   * Removes the times at which the agent received a digest or saw an SLA breach, because they
   * differ from run to run.
   */
  public static JsonNode withoutTimes(JsonNode report) {
    for (String field : List.of("time", "since", "until")) {
      report.findParents(field).forEach(row -> ((ObjectNode) row).remove(field));
    }
    return report;
  }
}
