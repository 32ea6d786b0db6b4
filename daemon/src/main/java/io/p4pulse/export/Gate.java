package io.p4pulse.export;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.QueryStringDecoder;
import io.p4pulse.snapshot.Document;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Checks the method and the token of each request, and passes the permitted requests to {@link
 * Routes}.
 */
final class Gate {
  static final String METRICS = "/metrics";
  static final String RELOAD = "/-/reload";

  private final Routes routes;
  private final Control control;
  private final boolean isLoopback;

  Gate(Routes routes, Control control, boolean isLoopback) {
    this.routes = routes;
    this.control = control;
    this.isLoopback = isLoopback;
  }

  /**
   * Chooses the worker for a request. A request without the required token is refused immediately,
   * so it never occupies a place in a queue.
   */
  Workers.Kind kindOf(HttpRequest request) {
    String path = new QueryStringDecoder(request.uri()).rawPath();
    if (!isAdmitted(request) || assetFor(request, path) != null) {
      return Workers.Kind.LIGHT;
    }
    return path.equals(METRICS)
        ? Workers.Kind.SCRAPE
        : Routes.isQuery(path) ? Workers.Kind.QUERY : Workers.Kind.LIGHT;
  }

  CompletableFuture<Routes.Reply> answer(HttpRequest request) {
    QueryStringDecoder uri = new QueryStringDecoder(request.uri());
    boolean isAdmitted = isAdmitted(request);
    Supplier<CompletableFuture<Optional<String>>> reload = control.reload();
    if (!uri.rawPath().equals(RELOAD)) {
      return CompletableFuture.completedFuture(get(request, uri, isAdmitted));
    }
    if (!request.method().equals(HttpMethod.POST)) {
      return refuse(405, "this route accepts only POST");
    }
    if (!isAdmitted) {
      return CompletableFuture.completedFuture(unauthorized());
    }
    if (!isLoopback && control.token().get().isEmpty()) {
      return refuse(
          403,
          "a reload needs a token unless the agent listens on a loopback address; set"
              + " http.token_file");
    }
    if (reload == null) {
      return refuse(409, "there is no config file to reload");
    }
    return reload
        .get()
        .thenApply(
            failure ->
                failure
                    .map(reason -> Routes.Reply.error(500, reason))
                    .orElse(Routes.Reply.json(200, Document.EMPTY.with("reloaded", true))));
  }

  private Routes.Reply get(HttpRequest request, QueryStringDecoder uri, boolean isAdmitted) {
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      return Routes.Reply.error(405, "this route accepts only GET and HEAD");
    }
    String path = uri.rawPath();
    Routes.Reply asset = assetFor(request, path);
    if (asset != null) {
      return asset;
    }
    if (isAdmitted || path.equals("/-/healthy")) {
      Routes.Reply reply = routes.get(uri, acceptOf(request));
      if (path.equals(METRICS)) {
        control.onScrape().run();
      }
      return reply;
    }
    // A readiness probe without the token gets the state, but not the reason, because the reason
    // names the switch.
    return path.equals("/-/ready") ? routes.readinessWithoutReason() : unauthorized();
  }

  private boolean isAdmitted(HttpRequest request) {
    return control.admits(request.headers().get(HttpHeaderNames.AUTHORIZATION));
  }

  private static Routes.@Nullable Reply assetFor(HttpRequest request, String path) {
    boolean isBrowser = acceptOf(request).contains("text/html");
    return path.equals("/") && isBrowser ? Assets.PAGE : Assets.at(path);
  }

  private static String acceptOf(HttpRequest request) {
    return String.join(",", request.headers().getAll(HttpHeaderNames.ACCEPT));
  }

  private static Routes.Reply unauthorized() {
    return Routes.Reply.error(401, "send the token as `Authorization: Bearer TOKEN`");
  }

  private static CompletableFuture<Routes.Reply> refuse(int status, String reason) {
    return CompletableFuture.completedFuture(Routes.Reply.error(status, reason));
  }
}
