package io.p4pulse.health;

import io.p4pulse.snapshot.Document;
import java.util.Comparator;
import java.util.List;

/**
 * The short answer to "is it the network?".
 *
 * @param packets the TCP packets and the requests that the answer rests on
 * @param hasRtt whether any round trip was measured
 */
record Verdict(
    Model model,
    List<IncidentRecord> incidents,
    List<Observation> observations,
    long packets,
    boolean hasRtt) {
  // With at most this many packets for each sign, an observation may well be the problem that the
  // user is looking for.
  private static final int MAX_PACKETS_PER_SIGN = 100;

  Document describe() {
    List<IncidentRecord> ofNetwork = incidentsOf(true);
    List<IncidentRecord> ofEnds = incidentsOf(false);
    if (!ofNetwork.isEmpty()) {
      String others = ofEnds.isEmpty() ? "" : " p4pulse also found " + list(ofEnds) + ".";
      return answer("network", "Yes. p4pulse found " + list(ofNetwork) + "." + others);
    }
    if (!ofEnds.isEmpty()) {
      String blame = leading(ofEnds).blame().key();
      return answer(blame, "No, it is a %s. p4pulse found %s.".formatted(blame, list(ofEnds)));
    }
    return withoutFindings();
  }

  private Document withoutFindings() {
    List<Observation> significant =
        observations.stream()
            .filter(each -> each.kind() != RequestJudge.SCAN)
            .filter(each -> MAX_PACKETS_PER_SIGN * each.signs().count >= packets)
            .toList();
    if (!significant.isEmpty()) {
      Observation first =
          significant.stream()
              .filter(each -> each.signs().blame() == Blame.NETWORK)
              .findFirst()
              .orElse(significant.get(0));
      return answer(
          "unknown",
          "%s There is a sign of %s at %s, but too little evidence for a finding."
              .formatted(
                  first.signs().blame() == Blame.NETWORK ? "Perhaps." : "Probably not.",
                  first.kind().title,
                  first.owner().label(first.host().text())));
    }
    if (!hasRtt) {
      return answer("unknown", "Unknown. Too little TCP traffic could be measured.");
    }
    return answer(
        "none",
        observations.isEmpty()
            ? "There is no sign of it in the traffic that could be measured."
            : "Probably not. What went wrong was rare or brief; see the observations.");
  }

  private List<IncidentRecord> incidentsOf(boolean isNetwork) {
    return incidents.stream().filter(each -> (each.blame() == Blame.NETWORK) == isNetwork).toList();
  }

  // Chooses the incident that the verdict names. The list starts with the latest of the incidents
  // that affect the most prefixes. If an equally wide incident began up to a minute earlier, the
  // verdict names that one, because its start is the better answer to "since when?".
  private static IncidentRecord leading(List<IncidentRecord> some) {
    IncidentRecord latest = some.get(0);
    return some.stream()
        .filter(
            each -> each.isOngoing() == latest.isOngoing() && each.prefixes() == latest.prefixes())
        .filter(each -> latest.since() - each.since() <= SharedCauses.BEGIN_WITHIN)
        .min(Comparator.comparingLong(IncidentRecord::since))
        .orElse(latest);
  }

  private String list(List<IncidentRecord> some) {
    IncidentRecord first = leading(some);
    int more = some.size() - 1;
    return "%s %s %s, %s%s"
        .formatted(
            model.kind(first.kind()).map(kind -> kind.title).orElse(first.kind()),
            first.scope().type() == Scope.Type.SIDE ? "on" : "at",
            first.subjectText(),
            Phrases.span(first.since(), first.lastSign(), first.isOngoing()),
            more == 0 ? "" : ", and " + Phrases.count(more, "other problem", "other problems"));
  }

  private static Document answer(String answer, String summary) {
    return Document.EMPTY.with("answer", answer).with("summary", summary);
  }
}
