package io.p4pulse.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The series of one answer from /metrics, by their text. */
public record Scrape(Map<String, Double> series) {
  public static Scrape of(int port, String... headers) throws Exception {
    HttpResponse<String> reply = Daemon.send("GET", port, "/metrics", headers);
    assertThat(reply.statusCode()).isEqualTo(200);
    Map<String, Double> series = new HashMap<>();
    for (String line : reply.body().split("\n")) {
      int space = line.lastIndexOf(' ');
      if (!line.startsWith("#")) {
        series.put(line.substring(0, space), Double.parseDouble(line.substring(space + 1)));
      }
    }
    return new Scrape(series);
  }

  /**
   * The value of a series, or NaN if it is absent. The name may omit the prefix {@code p4pulse_}.
   */
  public double get(String name) {
    return series.getOrDefault("p4pulse_" + name, series.getOrDefault(name, Double.NaN));
  }

  /** The counters and the parts of histograms that are lower than they were. */
  public List<String> fallenSince(Scrape earlier) {
    return series.keySet().stream()
        .filter(name -> name.matches("p4pulse_\\w+_(total|bucket|count|sum)(\\{.*)?"))
        .filter(name -> series.get(name) < earlier.series.getOrDefault(name, 0.0))
        .toList();
  }
}
