package io.p4pulse.export;

import static java.util.Objects.requireNonNull;

import io.p4pulse.snapshot.Document;
import java.util.stream.Collectors;

/** Builds the status page as one HTML file with its data embedded, which can be opened offline. */
public final class HtmlReport {
  private HtmlReport() {}

  /** Formats the page. The document maps the name of each route to the response of that route. */
  public static String format(Document answers) {
    // Escaping "<" ensures that no text in the data can close the script element that holds the
    // data.
    String data = Json.line(answers).replace("<", "\\u003c");
    return Assets.REFERENCE
        .matcher(Assets.PAGE.body())
        .replaceAll("")
        .replace("</head>", "<style>\n" + joined(".css") + "</style>\n</head>")
        .replace(
            "</body>",
            "<script type=\"application/json\" id=\"report\">"
                + data
                + "</script>\n<script>\n\"use strict\";\n"
                + joined(".js")
                + "</script>\n</body>");
  }

  private static String joined(String suffix) {
    return Assets.REFERENCE
        .matcher(Assets.PAGE.body())
        .results()
        .map(reference -> reference.group(1))
        .filter(name -> name.endsWith(suffix))
        .map(name -> requireNonNull(Assets.at("/" + name)).body() + "\n")
        .collect(Collectors.joining());
  }
}
