package io.p4pulse.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.cli.Main;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs a p4pulse command that serves HTTP, on a thread of its own. */
public final class Daemon implements AutoCloseable {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private final StringWriter output = new StringWriter();
  private final Thread thread;
  private final int port;

  public Daemon(Object... arguments) throws Exception {
    PrintWriter writer = new PrintWriter(output);
    thread = new Thread(() -> Main.execute(writer, writer, Cli.words(arguments)));
    thread.start();
    Await.until(this::output, text -> text.contains("\n"));
    Matcher address = Pattern.compile("^(Serving|P4Runtime on) \\S*1:(\\d+)").matcher(output());
    assertThat(address.find()).as(output()).isTrue();
    port = Integer.parseInt(address.group(2));
  }

  /** Runs the daemon with this config, on a free port. */
  public static Daemon run(Path folder, String config) throws Exception {
    Path file = Files.writeString(Files.createTempFile(folder, "config", ".yaml"), config);
    return new Daemon("run", "--config", file, "--listen", "127.0.0.1:0");
  }

  /** The headers are names and values in turn. */
  public static HttpResponse<String> send(String method, int port, String path, String... headers)
      throws Exception {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
            .method(method, HttpRequest.BodyPublishers.noBody())
            .timeout(Duration.ofMinutes(2));
    return HTTP.send(
        (headers.length == 0 ? request : request.headers(headers)).build(),
        HttpResponse.BodyHandlers.ofString());
  }

  public int port() {
    return port;
  }

  public String output() {
    return output.toString();
  }

  public HttpResponse<String> get(String path) throws Exception {
    return send("GET", port, path);
  }

  public JsonNode api(String route) throws Exception {
    return Cli.parse(get("/api/v1/" + route).body());
  }

  public JsonNode await(String route, Predicate<JsonNode> condition) throws Exception {
    return Await.until(() -> api(route), condition);
  }

  @Override
  public void close() throws InterruptedException {
    thread.interrupt();
    thread.join(120_000);
    assertThat(thread.isAlive()).as("still running after an interrupt").isFalse();
  }
}
