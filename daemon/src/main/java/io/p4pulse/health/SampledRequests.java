package io.p4pulse.health;

import io.p4pulse.packet.Headers;

/** Reports what became of the SYNs and DNS queries that a switch has sampled. */
final class SampledRequests {
  private SampledRequests() {}

  /** The recorder has the sender of the reset as its source. */
  static void onReset(Monitor monitor, long key, Headers reset, Recorder recorder) {
    PendingRequests.Pending request = monitor.requests.pending.get(key);
    ConnectionEnds attempt = request == null ? null : request.request.attempt();
    if (request == null || attempt == null || !attempt.server().equals(sourceOf(reset))) {
      recorder.onAnswer(key, false);
      return;
    }
    recorder.onRefusal(key, false, false);
    recorder.countAtSource(RefusedRule.REFUSED, request.request.weight() - 1);
  }

  /** The recorder has the DNS server as its source. */
  static void onDnsReply(Monitor monitor, long key, int code, Headers reply, Recorder recorder) {
    PendingRequests.Pending query = monitor.requests.pending.get(key);
    recorder.onDatagram();
    recorder.onAnswer(key, true);
    if (DnsFailureRule.reportCode(code, sourceOf(reply), reply.time, recorder) && query != null) {
      recorder.countAtSource(DnsFailureRule.DNS_FAILURES, query.request.weight() - 1);
    }
  }

  private static Host sourceOf(Headers packet) {
    return new Host(packet.sourceHigh, packet.sourceLow);
  }
}
