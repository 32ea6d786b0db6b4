package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.snapshot.View;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Scrape;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Slow queries, and clients that do not read, must not starve the other clients. */
class HttpLoadTest {
  // More than the kernel's socket buffers take, and less than half of the server's limit.
  private static final int LARGE = 7 << 20;

  private final CountDownLatch slowQueryStarted = new CountDownLatch(1);
  private final CountDownLatch slowQueryMayEnd = new CountDownLatch(1);
  private final List<Socket> clients = new ArrayList<>();
  private HttpServer server;

  @BeforeEach
  void start() throws IOException {
    View slow =
        selection -> {
          slowQueryStarted.countDown();
          Uninterruptibles.awaitUninterruptibly(slowQueryMayEnd);
          return Document.EMPTY.with("answer", "of_slow");
        };
    View large = selection -> Document.EMPTY.with("text", "x".repeat(LARGE));
    List<Report> reports =
        List.of(
            new Report("slow", Document.EMPTY, List.of(), List.of(), slow),
            new Report("large", Document.EMPTY, List.of(), List.of(), large));
    Snapshot snapshot = new Snapshot(null, Document.EMPTY, List.of(), reports, Map.of());
    server = new HttpServer(new InetSocketAddress("127.0.0.1", 0), () -> snapshot);
  }

  @AfterEach
  void stop() throws IOException {
    slowQueryMayEnd.countDown();
    for (Socket client : clients) {
      client.close();
    }
    server.close();
  }

  @Test
  void healthChecksAndScrapesDoNotWaitForAQuery() throws Exception {
    ask("/api/v1/slow");
    slowQueryStarted.await();

    for (String path : List.of("/-/healthy", "/-/ready", "/metrics", "/api/v1/status")) {
      assertThat(Daemon.send("GET", server.port(), path).statusCode()).as(path).isEqualTo(200);
    }
  }

  @Test
  void queriesPastTheQueuesLimitAreRefusedAtOnce() throws Exception {
    ask("/api/v1/slow");
    slowQueryStarted.await();

    for (int i = 0; i < Workers.MAX_WAITING + 2; i++) {
      ask("/api/v1/slow");
    }

    String refused = "http_server_requests_seconds_count{kind=\"query\",status=\"503\"}";
    Await.until(() -> Scrape.of(server.port()).get(refused), count -> count == 2);
    assertThat(Daemon.send("GET", server.port(), "/api/v1/slow").headers().map())
        .containsKey("retry-after");
  }

  @Test
  void clientsThatDoNotReadAreCutOffAndALaterOneGetsItsWholeAnswer() throws Exception {
    for (int i = 0; i < 6; i++) {
      Socket client = ask("/api/v1/large");
      Await.until(() -> client.getInputStream().available(), bytes -> bytes > 0);
    }

    String body = Daemon.send("GET", server.port(), "/api/v1/large").body();

    assertThat(Cli.parse(body).get("text").asText().length()).isEqualTo(LARGE);
    assertThat(Scrape.of(server.port()).get("http_dropped_responses_total")).isEqualTo(5);
    assertThat(clients.get(0).getInputStream().readAllBytes().length).isLessThan(LARGE);
  }

  @Test
  void aQuickAnswerDoesNotOvertakeASlowOneOnTheSameConnection() throws Exception {
    Socket client = ask("/api/v1/slow");
    client.getOutputStream().write("GET /-/healthy HTTP/1.0\r\n\r\n".getBytes(UTF_8));
    slowQueryStarted.await();
    slowQueryMayEnd.countDown();

    assertThat(new String(client.getInputStream().readAllBytes(), UTF_8))
        .matches(Pattern.compile(".*of_slow.*healthy\n", Pattern.DOTALL));
  }

  private Socket ask(String path) throws IOException {
    Socket client = new Socket();
    clients.add(client);
    client.setReceiveBufferSize(4096);
    client.connect(new InetSocketAddress("127.0.0.1", server.port()));
    client.getOutputStream().write(("GET " + path + " HTTP/1.1\r\n\r\n").getBytes(UTF_8));
    return client;
  }
}
