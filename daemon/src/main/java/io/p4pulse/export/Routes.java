package io.p4pulse.export;

import io.netty.handler.codec.http.QueryStringDecoder;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import io.p4pulse.snapshot.Snapshot;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Builds the reply for each path. Replies come from the latest snapshot, so a request never
 * accesses the switch.
 */
final class Routes {
  private static final String API = "/api/v1/";
  private static final String TEXT = "text/plain; charset=utf-8";

  record Reply(int status, String contentType, String body) {
    static Reply json(int status, Document document) {
      return new Reply(status, "application/json", Json.format(document));
    }

    static Reply error(int status, String reason) {
      return json(status, Document.EMPTY.with("error", reason));
    }
  }

  private final Supplier<Snapshot> snapshots;
  private final Metrics metrics;
  private final RecentDelays recentDelays = new RecentDelays();

  Routes(Supplier<Snapshot> snapshots) {
    this.snapshots = snapshots;
    metrics = new Metrics(snapshots);
  }

  Metrics metrics() {
    return metrics;
  }

  /** Whether the reply is computed from the measurements, and may therefore take a long time. */
  static boolean isQuery(String path) {
    return path.equals("/") || (path.startsWith(API) && !path.equals(API + "status"));
  }

  Reply get(QueryStringDecoder uri, String accept) {
    String path = uri.rawPath();
    Snapshot snapshot = snapshots.get();
    return switch (path) {
      case "/" -> new Reply(200, TEXT, page(snapshot));
      case Gate.METRICS -> metrics.scrape(accept);
      case "/-/healthy" -> new Reply(200, TEXT, "healthy\n");
      case "/-/ready" -> new Reply(snapshot.isReady() ? 200 : 503, TEXT, state(snapshot));
      case API + "status" -> Reply.json(200, snapshot.status());
      case API + "recent_delays" ->
          Reply.json(200, recentDelays.describe(snapshot, System.nanoTime()));
      default ->
          measurement(snapshot, path.startsWith(API) ? path.substring(API.length()) : "", uri);
    };
  }

  Reply readinessWithoutReason() {
    Snapshot snapshot = snapshots.get();
    return snapshot.outage() == null
        ? new Reply(snapshot.isReady() ? 200 : 503, TEXT, state(snapshot))
        : new Reply(
            503, TEXT, snapshot.isBackup() ? "this agent is a backup\n" : "the switch is down\n");
  }

  private static Reply measurement(Snapshot snapshot, String name, QueryStringDecoder uri) {
    String reason = snapshot.unavailable().get(name);
    return snapshot
        .report(name)
        .map(report -> selection(report, uri))
        .orElseGet(
            () -> reason == null ? Reply.error(404, whyAbsent(name)) : Reply.error(503, reason));
  }

  private static String whyAbsent(String name) {
    return name.equals("connections") || name.equals("servers")
        ? "only the exact engine lists "
            + name
            + ", but this agent measures with a switch's program"
        : "no such route; GET / lists all routes";
  }

  private static Reply selection(Report report, QueryStringDecoder uri) {
    try {
      return new Reply(200, "application/json", Json.formatAny(new Query(uri).apply(report)));
    } catch (Query.Malformed e) {
      return Reply.error(400, String.valueOf(e.getMessage()));
    }
  }

  private static String state(Snapshot snapshot) {
    return snapshot.state() + "\n";
  }

  private static String page(Snapshot snapshot) {
    String routes =
        Stream.concat(
                snapshot.reports().stream().map(Report::name),
                snapshot.unavailable().keySet().stream())
            .sorted()
            .map(name -> API + name + "\n")
            .collect(Collectors.joining());
    return "p4pulse: "
        + state(snapshot)
        + "\n"
        + TextReport.format(
            snapshot.reports().stream()
                .map(report -> report.select(TextReport.DEFAULT_ROWS, null))
                .toList())
        + "\n"
        + "/metrics\n"
        + "/-/healthy\n"
        + "/-/ready\n"
        + "/api/v1/openapi.yaml\n"
        + "/api/v1/status\n"
        + "/api/v1/recent_delays\n"
        + routes;
  }
}
