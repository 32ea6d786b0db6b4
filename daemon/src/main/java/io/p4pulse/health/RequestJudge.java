package io.p4pulse.health;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decides what became of each SYN and DNS query, and whether a failure says anything of its server.
 */
final class RequestJudge {
  /** Scans are observed, but are never a finding. So this kind is in no {@link Model}. */
  static final FindingKind SCAN =
      new FindingKind(
          "scan",
          "a scan",
          UnansweredDetector.KIND.detector,
          (signs, subject) ->
              "%s looks like a scanner, so %s to different addresses or ports gave no finding"
                  .formatted(
                      subject, Phrases.count(signs.count, "failed request", "failed requests")),
          List.of());

  private static final long MIN_RETRY_DELAY = SteadyClock.SECOND / 2;

  final PendingRequests pending = new PendingRequests();

  /** DNS queries whose answers cannot be seen, because they take another path. */
  long answeredElsewhere;

  private final Monitor monitor;
  private boolean hasSeenBothDirections;

  RequestJudge(Monitor monitor) {
    this.monitor = monitor;
  }

  void onBothDirections() {
    hasSeenBothDirections = true;
  }

  // If only one direction passes the tap, the client's ACK still shows that a SYN was answered. DNS
  // has no such ACK, so queries are judged only once both directions have been seen.
  void onRequest(MonitorEvent.Request request) {
    if (hasSeenBothDirections || !request.isDns()) {
      await(request);
    }
  }

  void onRetry(MonitorEvent.Retry retry) {
    MonitorEvent.Request request = retry.request();
    if (request.isDns()) {
      // A retransmitted query shows that the client got no answer, whichever directions the tap
      // sees.
      await(request);
    }
    PendingRequests.Pending known = pending.get(request.key());
    ConnectionEnds attempt = request.attempt();
    if (known != null) {
      known.retriedAt = retry.time();
    } else if (attempt != null && !isIgnored(attempt)) {
      monitor.onSign(
          request.destination().prefix,
          new Sign(UnansweredDetector.KIND, attempt.server(), retry.time())
              .since(retry.firstSent())
              .times(0)
              .repeated(true));
    }
  }

  void onAnswer(MonitorEvent.Answer answer) {
    hasSeenBothDirections |= answer.isDns();
    PendingRequests.Pending answered = settle(answer.key());
    if (answered != null) {
      countSuccess(answered, RefusedRule.KIND);
    }
  }

  void onRefusal(MonitorEvent.Refusal refusal) {
    // A refusal may come after the timeout, or be the first sign that answers pass the tap.
    PendingRequests.Pending refused =
        Objects.requireNonNullElseGet(
            settle(refusal.request().key()), () -> new PendingRequests.Pending(refusal.request()));
    Sign sign = signOf(RefusedRule.KIND, refused);
    if (sign != null) {
      monitor.onSign(refused.asked, sign.blaming(Blame.SERVER).byIcmp(refusal.isByIcmp()));
    }
  }

  void expire(long now) {
    pending.expire(now).forEach(this::onUnanswered);
  }

  /**
   * Reports the waiting requests that were retransmitted, because a short capture may end before
   * their timeout.
   */
  void onEndOfInput() {
    for (PendingRequests.Pending waiting : pending.retried()) {
      Sign sign = signOf(UnansweredDetector.KIND, waiting);
      if (sign != null && waiting.retriedAt - waiting.request.time() >= MIN_RETRY_DELAY) {
        monitor.onSign(
            waiting.asked, sign.taking(waiting.retriedAt - waiting.request.time()).weak(true));
      }
    }
  }

  private void await(MonitorEvent.Request request) {
    PendingRequests.Pending waiting = new PendingRequests.Pending(request);
    monitor.summaryOf(waiting.asked).weight += request.weight();
    pending.add(waiting);
  }

  private PendingRequests.@Nullable Pending settle(long key) {
    PendingRequests.Pending answered = pending.remove(key);
    if (answered != null) {
      count(answered, Counter.REQUESTS);
      monitor.summaryOf(answered.asked).add(Counter.JUDGED_REQUESTS, answered.request.weight());
      countSuccess(answered, UnansweredDetector.KIND);
    }
    return answered;
  }

  private void onUnanswered(PendingRequests.Pending failed) {
    MonitorEvent.Request request = failed.request;
    if (request.isDns()
        && !failed.wasRetried()
        && failed.asked != null
        && failed.asked.repliesElsewhere(monitor.second)) {
      answeredElsewhere++;
      return;
    }
    count(failed, Counter.REQUESTS);
    count(failed, Counter.UNANSWERED);
    Sign sign = signOf(UnansweredDetector.KIND, failed);
    if (sign != null) {
      monitor.onSign(failed.asked, sign);
    }
    if (sign != null || request.attempt() == null) {
      Summary summary = monitor.summaryOf(failed.asked);
      summary.add(Counter.JUDGED_REQUESTS, request.weight());
      monitor.onExample(summary, UnansweredDetector.KIND, request::ends, request.time());
      summary.addEvent(Counter.JUDGED_UNANSWERED, request.time(), request.weight());
    }
  }

  // Returns null if the hosts are unknown or ignored, or if the request is part of a scan.
  private @Nullable Sign signOf(FindingKind kind, PendingRequests.Pending failed) {
    ConnectionEnds attempt = failed.request.attempt();
    long time = failed.request.time();
    if (attempt == null || failed.asked == null || isIgnored(attempt)) {
      return null;
    }
    ScanFilter.Verdict verdict = failed.asked.scans().onFailure(attempt, failed.wasRetried(), time);
    if (verdict == ScanFilter.Verdict.SCAN) {
      monitor.onSign(null, new Sign(SCAN, attempt.client(), time).blaming(Blame.CLIENT));
      return null;
    }
    Sign sign = new Sign(kind, attempt.server(), time);
    sign.connection = attempt;
    return sign.onPort(attempt.serverPort()).repeated(verdict == ScanFilter.Verdict.REPEATED_TRY);
  }

  private boolean isIgnored(ConnectionEnds attempt) {
    return monitor.context.ignores(attempt.client()) || monitor.context.ignores(attempt.server());
  }

  private void count(PendingRequests.Pending settled, Counter counter) {
    monitor.overall().add(counter, settled.request.weight());
    monitor.summaryOf(settled.asked).add(counter, settled.request.weight());
  }

  private void countSuccess(PendingRequests.Pending answered, FindingKind kind) {
    ConnectionEnds attempt = answered.request.attempt();
    if (attempt != null) {
      monitor.onSuccesses(answered.asked, kind, attempt.server(), 1);
    }
  }
}
