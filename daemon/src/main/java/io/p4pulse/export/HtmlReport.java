package io.p4pulse.export;

import static java.util.Objects.requireNonNull;

import io.p4pulse.snapshot.Document;

/** The status page with its data inside, as one file that needs no network. */
public final class HtmlReport {
  private HtmlReport() {}

  /** Takes what each route would answer, by the route. */
  public static String format(Document answers) {
    // No text in the data can end the element that holds them.
    String data = Json.line(answers).replace("<", "\\u003c");
    return Assets.PAGE
        .body()
        .replace(
            "<link rel=\"stylesheet\" href=\"page.css\">",
            "<style>\n" + asset("/page.css") + "</style>")
        .replaceAll(" *<script src=.*\n", "")
        .replace(
            "</body>",
            "<script type=\"application/json\" id=\"report\">"
                + data
                + "</script>\n<script>\n"
                + asset("/parts.js")
                + asset("/health.js")
                + asset("/page.js")
                + "</script>\n</body>");
  }

  private static String asset(String path) {
    return requireNonNull(Assets.at(path)).body();
  }
}
