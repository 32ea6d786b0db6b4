package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The static files of the status page, and the OpenAPI description. They contain no measurements,
 * so they are served without a token.
 */
final class Assets {
  private static final String OWN = "/p4pulse/web/";
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

  static final Routes.Reply PAGE = load(OWN + "index.html", "text/html");

  /**
   * Matches a line of the page that loads a script or a style sheet. The first group is the file's
   * name.
   */
  static final Pattern REFERENCE =
      Pattern.compile(" *<(?:script src|link rel=\"stylesheet\" href)=\"([^\"]+)\".*\n");

  private static final Map<String, Routes.Reply> BY_PATH = loadAll();

  private Assets() {}

  static Routes.@Nullable Reply at(String path) {
    return BY_PATH.get(path);
  }

  private static Map<String, Routes.Reply> loadAll() {
    Map<String, Routes.Reply> all = new HashMap<>();
    all.put("/api/v1/openapi.yaml", load(OWN + "openapi.yaml", "application/yaml"));
    for (Matcher reference = REFERENCE.matcher(PAGE.body()); reference.find(); ) {
      String name = reference.group(1);
      all.put(
          "/" + name,
          load(
              (name.startsWith("uPlot") ? UPLOT : OWN) + name,
              name.endsWith(".css") ? "text/css" : "text/javascript"));
    }
    return Map.copyOf(all);
  }

  private static Routes.Reply load(String resource, String type) {
    try {
      String text = Resources.toString(Resources.getResource(Assets.class, resource), UTF_8);
      return new Routes.Reply(200, type + "; charset=utf-8", text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
