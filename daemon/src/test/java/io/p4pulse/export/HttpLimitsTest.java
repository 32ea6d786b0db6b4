package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.collect.Iterables;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Snapshot;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Scrape;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpLimitsTest {
  private static final InetSocketAddress LOOPBACK = new InetSocketAddress("127.0.0.1", 0);
  private static final Snapshot EMPTY =
      new Snapshot(null, Document.EMPTY, List.of(), List.of(), Map.of());

  @ParameterizedTest
  @CsvSource({"true, '', 200", "false, '', 403", "false, secret, 200"})
  void offLoopbackAReloadNeedsTheToken(boolean isLoopback, String token, int status) {
    Control control =
        new Control(
            null,
            () -> Optional.of(token).filter(text -> !text.isEmpty()),
            () -> CompletableFuture.completedFuture(Optional.empty()));
    var request = new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.POST, "/-/reload");
    request.headers().set("Authorization", "Bearer secret");

    assertThat(
            new Gate(new Routes(() -> EMPTY), control, isLoopback).answer(request).join().status())
        .isEqualTo(status);
  }

  @Test
  void connectionsPastTheLimitAreClosedAndCounted() throws Exception {
    List<Socket> open = new ArrayList<>();
    try (HttpServer server = new HttpServer(LOOPBACK, () -> EMPTY)) {
      while (open.size() <= HttpServer.MAX_CONNECTIONS) {
        open.add(new Socket("127.0.0.1", server.port()));
      }

      assertThat(Iterables.getLast(open).getInputStream().read()).isEqualTo(-1);
      assertThat(ask(open.get(0), "GET /metrics HTTP/1.0\r\n\r\n"))
          .contains("p4pulse_http_refused_connections_total 1.0");
      assertThat(Scrape.of(server.port()).get("http_refused_connections_total")).isEqualTo(1);
    } finally {
      for (Socket socket : open) {
        socket.close();
      }
    }
  }

  @Test
  void aRequestThatTricklesInIsCutOff() throws Exception {
    try (HttpServer server =
            new HttpServer(LOOPBACK, () -> EMPTY, Control.NONE, Duration.ofMillis(200));
        Socket socket = new Socket("127.0.0.1", server.port())) {
      Throwable end =
          Await.until(
              () -> catchThrowable(() -> socket.getOutputStream().write('G')), Objects::nonNull);

      assertThat(end).isInstanceOf(IOException.class);
    }
  }

  @ParameterizedTest
  @CsvSource({"4096, 1, 0, 400", "1, 8192, 0, 400", "1, 1, 8193, 413"})
  void aRequestPastALimitIsRefusedAtOnce(int path, int header, int body, int status)
      throws Exception {
    try (HttpServer server = new HttpServer(LOOPBACK, () -> EMPTY);
        Socket socket = new Socket("127.0.0.1", server.port())) {
      String request =
          "POST /%s HTTP/1.0\r\nX: %s\r\nContent-Length: %d\r\n\r\n"
              .formatted("a".repeat(path), "b".repeat(header), body);

      assertThat(ask(socket, request)).startsWith("HTTP/1.1 " + status);
    }
  }

  private static String ask(Socket socket, String request) throws IOException {
    socket.getOutputStream().write(request.getBytes(UTF_8));
    return new String(socket.getInputStream().readAllBytes(), UTF_8);
  }
}
