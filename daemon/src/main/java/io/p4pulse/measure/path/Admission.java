package io.p4pulse.measure.path;

import com.google.common.base.Ascii;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Metric;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Validates the requests from other agents, and counts those that are refused. This class is
 * thread-safe.
 */
public final class Admission {
  // Quoted text comes from the network, so its length is limited.
  private static final int MAX_QUOTE_LENGTH = 200;

  private final String subject;
  private long unknownNames;
  private long unequalParameters;
  private @Nullable String lastRefusal;

  /** The subject is "link" or "flow". */
  public Admission(String subject) {
    this.subject = subject;
  }

  public <T> T find(Map<String, T> served, String name) throws PeerException {
    T found = served.get(name);
    if (found == null) {
      throw refuse(
          PeerException.Kind.UNKNOWN_NAME,
          "no " + subject + " named " + quote(name) + " leaves this switch");
    }
    return found;
  }

  public void compare(String name, Map<String, String> own, Map<String, String> asked)
      throws PeerException {
    for (String key : new TreeSet<>(own.keySet())) {
      if (!Objects.equals(own.get(key), asked.get(key))) {
        throw refuse(
            PeerException.Kind.UNEQUAL_PARAMETERS,
            "the ends of %s %s differ in %s: %s upstream, and %s downstream%s"
                .formatted(
                    subject,
                    quote(name),
                    key,
                    quote(own.get(key)),
                    quote(asked.get(key)),
                    key.equals("architecture")
                        ? "; set finecomb.hash to tofino at the end that is not a Tofino"
                        : ""));
      }
    }
  }

  public synchronized Document describe() {
    return Document.EMPTY
        .with("unknown_name", unknownNames)
        .with("unequal_parameters", unequalParameters)
        .with("last_reason", lastRefusal);
  }

  public synchronized List<Metric> metrics() {
    return List.of(
        refusals("unknown_name", unknownNames), refusals("unequal_parameters", unequalParameters));
  }

  private Metric refusals(String reason, long count) {
    return Metric.counter(
            "p4pulse_peer_requests_refused",
            "Requests from other p4pulse agents that were refused, because they named an unknown"
                + " link or flow, or had different parameters.",
            (double) count)
        .labelled("subject", subject)
        .labelled("reason", reason);
  }

  private synchronized PeerException refuse(PeerException.Kind kind, String reason) {
    if (kind == PeerException.Kind.UNKNOWN_NAME) {
      unknownNames++;
    } else {
      unequalParameters++;
    }
    lastRefusal = reason;
    return new PeerException(kind, reason);
  }

  private static String quote(@Nullable String text) {
    return text == null ? "nothing" : "'" + Ascii.truncate(text, MAX_QUOTE_LENGTH, "...") + "'";
  }
}
