package io.p4pulse.export;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Troubles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Checks that every field of a real reply is in the OpenAPI description, and that every described
 * field exists.
 */
class OpenApiTest {
  private final Set<String> seen = new HashSet<>();
  private JsonNode description;

  @TempDir Path folder;

  @Test
  void everyReplyIsDescribedAndEveryDescribedFieldExists() throws Exception {
    try (Daemon demo = new Daemon("demo", "--listen", "127.0.0.1:0")) {
      description = new YAMLMapper().readTree(demo.get("/api/v1/openapi.yaml").body());
      demo.await("links", links -> links.findValue("delay_mean_seconds") != null);
      demo.await("flows", flows -> flows.findValue("last_lossy_group") != null);
      demo.await("reordering", reordering -> !reordering.path("prefixes").isEmpty());
      checkEveryRoute(demo);
      check(demo, "get", "/api/v1/rtt", "?limit=many");
      check(demo, "get", "/api/v1/rtt", "?colour=red");
    }
    Path capture = Troubles.write(folder.resolve("troubles.pcap"));
    try (Daemon exact = new Daemon("run", "--capture", capture, "--listen", "127.0.0.1:0")) {
      exact.await("status", status -> status.at("/input/state").asText().equals("finished"));
      checkEveryRoute(exact);
      List<String> listed =
          exact.get("/").body().lines().filter(line -> line.startsWith("/")).toList();
      assertThat(description.get("paths").fieldNames())
          .toIterable()
          .containsExactlyInAnyOrderElementsOf(
              listed.stream().map(path -> path.endsWith(".yaml") ? "/-/reload" : path).toList());
    }
    try (Daemon down =
        Daemon.run(
            folder,
            "{state_directory: '%s', switch: {address: '127.0.0.1:%d'}}"
                .formatted(folder, Tools.freePort()))) {
      checkEveryRoute(down);
    }
    assertThat(unseen()).isEmpty();
  }

  private void checkEveryRoute(Daemon daemon) throws Exception {
    for (var path : description.get("paths").properties()) {
      check(daemon, path.getValue().fieldNames().next(), path.getKey(), "");
    }
  }

  private void check(Daemon daemon, String method, String path, String query) throws Exception {
    var reply = Daemon.send(method.toUpperCase(Locale.ROOT), daemon.port(), path + query);
    String type = reply.headers().firstValue("content-type").orElseThrow().split(";")[0];
    JsonNode responses = description.get("paths").get(path).get(method).get("responses");
    JsonNode content = resolve(responses.path("" + reply.statusCode())).path("content").path(type);
    assertThat(content.isObject()).as("%s gives %d %s", path, reply.statusCode(), type).isTrue();
    if (content.has("schema")) {
      check(path, Cli.parse(reply.body()), content.get("schema"));
    }
  }

  private void check(String where, JsonNode value, JsonNode reference) {
    JsonNode schema = resolve(reference);
    String type = schema.get("type").asText();
    boolean fits =
        type.equals("integer")
            ? value.isIntegralNumber()
            : value.getNodeType().name().equalsIgnoreCase(type);
    assertThat(fits).as("%s is %s, and no %s", where, value, type).isTrue();
    if (schema.has("enum")) {
      assertThat(schema.get("enum")).as(where).contains(value);
    }
    if (value.isArray()) {
      value.forEach(item -> check(where + "[]", item, schema.get("items")));
    }
    for (var field : value.properties()) {
      String inner = where + "." + field.getKey();
      JsonNode described = property(reference, field.getKey());
      assertThat(described).as(inner + " is described").isNotNull();
      check(inner, field.getValue(), described);
    }
  }

  private JsonNode property(JsonNode reference, String name) {
    JsonNode schema = resolve(reference);
    if (schema.path("properties").has(name)) {
      seen.add(reference.path("$ref").asText().replaceFirst(".*/", "") + "." + name);
      return schema.get("properties").get(name);
    }
    for (JsonNode part : schema.path("allOf")) {
      JsonNode found = property(part, name);
      if (found != null) {
        return found;
      }
    }
    return schema.get("additionalProperties");
  }

  private JsonNode resolve(JsonNode node) {
    return node.has("$ref") ? description.at(node.get("$ref").asText().substring(1)) : node;
  }

  /**
   * A field that appears only with a fault or a rare setting must at least be one that the daemon's
   * code writes.
   */
  private Set<String> unseen() throws IOException {
    StringBuilder source = new StringBuilder();
    try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        source.append(Files.readString(file));
      }
    }
    Set<String> unseen = new TreeSet<>();
    for (var schema : description.at("/components/schemas").properties()) {
      for (var field : schema.getValue().path("properties").properties()) {
        String name = schema.getKey() + "." + field.getKey();
        if (!seen.contains(name) && source.indexOf('"' + field.getKey() + '"') < 0) {
          unseen.add(name);
        }
      }
    }
    return unseen;
  }
}
