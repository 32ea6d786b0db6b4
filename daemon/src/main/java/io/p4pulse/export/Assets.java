package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The files of the status page and the API's description. They hold no data, and need no token. */
final class Assets {
  static final Routes.Reply PAGE = load("index.html", "text/html");

  private static final Map<String, Routes.Reply> BY_PATH =
      Map.of(
          "/parts.js",
          load("parts.js", "text/javascript"),
          "/health.js",
          load("health.js", "text/javascript"),
          "/page.js",
          load("page.js", "text/javascript"),
          "/page.css",
          load("page.css", "text/css"),
          "/api/v1/openapi.yaml",
          load("openapi.yaml", "application/yaml"));

  private Assets() {}

  static Routes.@Nullable Reply at(String path) {
    return BY_PATH.get(path);
  }

  private static Routes.Reply load(String name, String type) {
    try {
      String text =
          Resources.toString(Resources.getResource(Assets.class, "/p4pulse/web/" + name), UTF_8);
      return new Routes.Reply(200, type + "; charset=utf-8", text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
