package io.p4pulse.export;

import static java.util.Objects.requireNonNull;

import io.p4pulse.snapshot.Document;
import java.util.stream.Collectors;

/** The status page with its data inside, as one file that needs no network. */
public final class HtmlReport {
  private HtmlReport() {}

  /** Takes what each route would answer, by the route. */
  public static String format(Document answers) {
    // No text in the data can end the element that holds them.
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
