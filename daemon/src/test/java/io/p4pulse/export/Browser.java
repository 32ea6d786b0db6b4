package io.p4pulse.export;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Streams;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Tools;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;

/**
 * A headless Chromium with one tab, driven through its DevTools protocol as a user would drive it.
 */
final class Browser implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Process process;
  private final WebSocket socket;
  private final Map<Integer, CompletableFuture<JsonNode>> calls = new ConcurrentHashMap<>();
  private final List<String> exceptions = new CopyOnWriteArrayList<>();
  private int lastCall;

  Browser(Path folder) throws Exception {
    int port = Tools.freePort();
    process =
        Tools.start(
            folder.resolve("chromium.log"),
            "chromium",
            "--headless",
            // Chromium does not start as root without this option.
            "root".equals(System.getProperty("user.name")) ? "--no-sandbox" : "--headless",
            "--disable-gpu",
            "--disable-dev-shm-usage",
            "--no-first-run",
            "--no-proxy-server",
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--user-data-dir=" + folder.resolve("profile"),
            "--remote-debugging-port=" + port,
            "about:blank");
    try {
      URI tab = URI.create(Await.until(() -> addressOfTab(port), text -> !text.isEmpty()));
      socket =
          HttpClient.newHttpClient().newWebSocketBuilder().buildAsync(tab, new Replies()).get();
      call("Runtime.enable", Map.of());
      call("Emulation.setFocusEmulationEnabled", Map.of("enabled", true));
    } catch (Exception | AssertionError e) {
      process.destroyForcibly();
      throw e;
    }
  }

  /**
   * Loads the address afresh in a window of this width, and waits until the page has its first
   * data.
   */
  void open(String address, int width) throws Exception {
    call("Page.navigate", Map.of("url", "about:blank"));
    call(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", 900, "deviceScaleFactor", 1, "mobile", false));
    call("Page.navigate", Map.of("url", address));
    awaitLoaded();
  }

  void reload() throws Exception {
    run("document.querySelector('#state').textContent = 'loading'");
    call("Page.reload", Map.of());
    awaitLoaded();
  }

  /** The value of a JavaScript expression, as text. */
  String run(String script) throws Exception {
    JsonNode reply =
        call(
            "Runtime.evaluate",
            Map.of("expression", script, "returnByValue", true, "awaitPromise", true));
    assertThat(reply.has("exceptionDetails")).as("%s: %s", script, reply).isFalse();
    JsonNode value = reply.at("/result/value");
    return value.isContainerNode() ? value.toString() : value.asText();
  }

  /** What the reader sees in the first element that matches. It is empty if there is none. */
  String text(String selector) throws Exception {
    return run(
        "(each => each?.checkVisibility() ? each.innerText : '')(document.querySelector(%s))"
            .formatted(quoted(selector)));
  }

  String await(String selector, String part) throws Exception {
    return Await.until(() -> text(selector), text -> text.contains(part));
  }

  /** Clicks the first element that matches and has this text. */
  void click(String selector, String text) throws Exception {
    double[] at = place(selector, text, 0.5);
    mouse("mousePressed", at);
    mouse("mouseReleased", at);
  }

  /** Scrolls to such an element, and gives the point at this share of its width. */
  double[] place(String selector, String text, double share) throws Exception {
    String script =
        """
        (each => {
          each?.scrollIntoView({block: 'center'});
          const box = each?.getBoundingClientRect();
          return box ? [box.x + %s * box.width, box.y + box.height / 2] : '';
        })([...document.querySelectorAll(%s)].find(each => each.textContent.includes(%s)))
        """
            .formatted(share, quoted(selector), quoted(text));
    return JSON.readValue(
        Await.until(() -> run(script), point -> !point.isEmpty()), double[].class);
  }

  void mouse(String type, double[] at) throws Exception {
    call(
        "Input.dispatchMouseEvent",
        Map.of("type", type, "x", at[0], "y", at[1], "button", "left", "clickCount", 1));
  }

  /** Replaces the text of a field, and presses Enter. */
  void submit(String selector, String text) throws Exception {
    run(
        "(field => { field.focus(); field.select(); })(document.querySelector(%s))"
            .formatted(quoted(selector)));
    call("Input.insertText", Map.of("text", text));
    pressEnter();
  }

  void pressEnter() throws Exception {
    press(Map.of("key", "Enter", "windowsVirtualKeyCode", 13, "text", "\r"));
  }

  void pressTab() throws Exception {
    press(Map.of("key", "Tab", "windowsVirtualKeyCode", 9));
  }

  void prefer(String colorScheme) throws Exception {
    call(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", colorScheme))));
  }

  /**
   * The page has shown no broken figure, and no script has failed. With p4pulse.screenshots it
   * keeps a picture.
   */
  void assertSound(String name) throws Exception {
    String folder = System.getProperty("p4pulse.screenshots");
    if (folder != null) {
      JsonNode size = call("Page.getLayoutMetrics", Map.of()).get("cssContentSize");
      Map<String, Object> clip =
          Map.of(
              "x", 0, "y", 0, "width", size.get("width"), "height", size.get("height"), "scale", 1);
      JsonNode picture =
          call("Page.captureScreenshot", Map.of("captureBeyondViewport", true, "clip", clip));
      Files.write(Path.of(folder, name + ".png"), picture.get("data").binaryValue());
    }
    assertThat(text("body")).doesNotContain("NaN", "undefined", "null", "[object");
    assertThat(exceptions).isEmpty();
  }

  @Override
  public void close() throws InterruptedException {
    socket.abort();
    List<ProcessHandle> children = process.descendants().toList();
    process.destroyForcibly().waitFor();
    children.forEach(ProcessHandle::destroyForcibly);
  }

  private void awaitLoaded() throws Exception {
    Await.until(() -> text("#state"), state -> !state.isEmpty() && !state.equals("loading"));
  }

  private void press(Map<String, Object> key) throws Exception {
    for (String type : List.of("keyDown", "keyUp")) {
      call(
          "Input.dispatchKeyEvent",
          ImmutableMap.<String, Object>builder().putAll(key).put("type", type).buildOrThrow());
    }
  }

  private JsonNode call(String method, Map<String, Object> parameters) throws Exception {
    CompletableFuture<JsonNode> reply = new CompletableFuture<>();
    calls.put(++lastCall, reply);
    socket
        .sendText(
            JSON.writeValueAsString(Map.of("id", lastCall, "method", method, "params", parameters)),
            true)
        .get();
    return reply.get(2, TimeUnit.MINUTES).path("result");
  }

  private static String quoted(String text) throws IOException {
    return JSON.writeValueAsString(text);
  }

  private static String addressOfTab(int port) throws Exception {
    try {
      return Streams.stream(Cli.parse(Daemon.send("GET", port, "/json/list").body()))
          .filter(target -> target.get("type").asText().equals("page"))
          .map(target -> target.get("webSocketDebuggerUrl").asText())
          .findFirst()
          .orElse("");
    } catch (IOException notYetListening) {
      return "";
    }
  }

  private final class Replies implements WebSocket.Listener {
    private final StringBuilder message = new StringBuilder();

    @Override
    public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean isLast) {
      message.append(part);
      if (isLast) {
        JsonNode reply = Cli.parse(message.toString());
        message.setLength(0);
        if (reply.has("id")) {
          calls.remove(reply.get("id").asInt()).complete(reply);
        } else if (reply.path("method").asText().equals("Runtime.exceptionThrown")) {
          exceptions.add(reply.toString());
        }
      }
      from.request(1);
      return null;
    }
  }
}
