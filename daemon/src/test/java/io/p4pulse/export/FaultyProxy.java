package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.p4pulse.testing.Daemon;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.http.HttpResponse;

/** Passes GET requests on to a daemon, and fails those that it is told to. */
final class FaultyProxy implements AutoCloseable {
  /** Requests whose path holds this get a 500. */
  volatile String failing = "no path";

  /** Requests get no answer at all. */
  volatile boolean isDown;

  private final HttpServer server;
  private final int target;

  FaultyProxy(Daemon daemon) throws IOException {
    target = daemon.port();
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  String address() {
    return "http://127.0.0.1:" + server.getAddress().getPort() + "/";
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      if (isDown) {
        return;
      }
      if (exchange.getRequestURI().getPath().contains(failing)) {
        exchange.sendResponseHeaders(500, -1);
        return;
      }
      HttpResponse<String> reply =
          Daemon.send(
              "GET",
              target,
              exchange.getRequestURI().toString(),
              "Accept",
              exchange.getRequestHeaders().getFirst("Accept"));
      byte[] body = reply.body().getBytes(UTF_8);
      exchange
          .getResponseHeaders()
          .set("Content-Type", reply.headers().firstValue("Content-Type").orElseThrow());
      exchange.sendResponseHeaders(reply.statusCode(), body.length);
      exchange.getResponseBody().write(body);
    } catch (Exception e) {
      throw new IOException(e);
    }
  }
}
