package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Scrape;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The forms of /metrics. */
class NegotiationTest {
  private static final Metric SOUND = Metric.counter("p4pulse_sound", "Help.", 3);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          */*                                                                        | text/plain
          text/html                                                                  | text/plain
          application/openmetrics-text                                               | application/openmetrics-text
          application/openmetrics-text;version=1.0.0,text/plain;version=0.0.4;q=0.5  | application/openmetrics-text
          application/openmetrics-text;q=0.2, text/plain;q=0.9                       | text/plain
          application/openmetrics-text; q=0                                          | text/plain
          """)
  void theFormatIsTheOneThatIsPreferred(String accept, String type) throws Exception {
    try (HttpServer server = serve(SOUND)) {
      HttpResponse<String> reply = Daemon.send("GET", server.port(), "/metrics", "Accept", accept);

      assertThat(reply.headers().firstValue("content-type").orElseThrow())
          .startsWith(type + "; version=");
      assertThat(reply.body()).contains("\np4pulse_sound_total 3.0\n");
      assertThat(reply.body().endsWith("# EOF\n")).isEqualTo(type.contains("openmetrics"));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "gzip, true",
    "'br, GZIP;q=0.5', true",
    "gzip;q=0, false",
    "identity, false",
    "br, false"
  })
  void itIsCompressedOnlyOnRequest(String accepted, boolean isGzip) throws Exception {
    try (HttpServer server = serve(SOUND)) {
      var connection =
          URI.create("http://127.0.0.1:" + server.port() + "/metrics").toURL().openConnection();
      connection.setRequestProperty("Accept-Encoding", accepted);

      try (InputStream in = connection.getInputStream()) {
        assertThat(connection.getContentEncoding()).isEqualTo(isGzip ? "gzip" : null);
        assertThat(new String((isGzip ? new GZIPInputStream(in) : in).readAllBytes(), UTF_8))
            .contains("\np4pulse_sound_total 3.0\n");
      }
    }
  }

  @Test
  void anInvalidMetricIsLeftOutAndCounted() throws Exception {
    try (HttpServer server = serve(SOUND, Metric.counter("p4pulse_negative", "Help.", -1))) {
      Scrape scrape = Scrape.of(server.port());

      assertThat(scrape.get("sound_total")).isEqualTo(3);
      assertThat(scrape.get("invalid_metrics")).isEqualTo(1);
    }
  }

  private static HttpServer serve(Metric... metrics) throws IOException {
    Snapshot snapshot = new Snapshot(null, Document.EMPTY, List.of(metrics), List.of(), Map.of());
    return new HttpServer(new InetSocketAddress("127.0.0.1", 0), () -> snapshot);
  }
}
