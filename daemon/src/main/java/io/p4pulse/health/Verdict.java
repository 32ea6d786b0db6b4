package io.p4pulse.health;

import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Times;
import java.util.List;

/**
 * The short answer to "is it the network?".
 *
 * @param packets the TCP packets and the requests that the answer rests on
 * @param hasRtt whether any round trip was measured
 */
record Verdict(
    List<Finding> findings, List<Observation> observations, long packets, boolean hasRtt) {
  // In so little traffic, the observations may well be the whole problem.
  private static final int MAX_PACKETS_PER_SIGN = 100;

  Document describe() {
    List<Finding> ofNetwork = findingsOf(true);
    List<Finding> ofEnds = findingsOf(false);
    if (!ofNetwork.isEmpty()) {
      String others = ofEnds.isEmpty() ? "" : " p4pulse also found " + list(ofEnds) + ".";
      return answer("network", "Yes. p4pulse found " + list(ofNetwork) + "." + others);
    }
    if (!ofEnds.isEmpty()) {
      String blame = ofEnds.get(0).evidence().blame().key();
      return answer(blame, "No, it is a %s. p4pulse found %s.".formatted(blame, list(ofEnds)));
    }
    return withoutFindings();
  }

  private Document withoutFindings() {
    List<Observation> weighty =
        observations.stream()
            .filter(each -> each.kind() != RequestJudge.SCAN)
            .filter(each -> MAX_PACKETS_PER_SIGN * each.signs().count >= packets)
            .toList();
    if (!weighty.isEmpty()) {
      Observation first =
          weighty.stream()
              .filter(each -> each.signs().blame() == Blame.NETWORK)
              .findFirst()
              .orElse(weighty.get(0));
      return answer(
          "unknown",
          "%s There is a sign of %s at %s, but too little evidence for a finding."
              .formatted(
                  first.signs().blame() == Blame.NETWORK ? "Perhaps." : "Probably not.",
                  first.kind().title,
                  first.host().text()));
    }
    if (!hasRtt) {
      return answer("unknown", "Unknown. Too little of this traffic could be measured.");
    }
    return answer(
        "none",
        observations.isEmpty()
            ? "There is no sign of it in the traffic that could be measured."
            : "Probably not. What went wrong was rare or brief; see the observations.");
  }

  private List<Finding> findingsOf(boolean isNetwork) {
    return findings.stream()
        .filter(each -> (each.evidence().blame() == Blame.NETWORK) == isNetwork)
        .toList();
  }

  private static String list(List<Finding> findings) {
    Finding first = findings.get(0);
    String since = Times.toTheSecond(Times.text(first.since() - first.shift()));
    int more = findings.size() - 1;
    return "%s at %s, beginning %s UTC%s"
        .formatted(
            first.kind().title,
            first.subjectText(),
            since,
            more == 0 ? "" : ", and " + Phrases.count(more, "more finding", "more findings"));
  }

  private static Document answer(String answer, String summary) {
    return Document.EMPTY.with("answer", answer).with("summary", summary);
  }
}
