package io.p4pulse.lab;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.collect.Streams;
import java.util.ArrayList;
import java.util.List;

/**
 * Counts the staged problems that a source has named. A switch samples and may not know the host,
 * so the kind and the prefix must be right.
 */
public final class SwitchScore {
  private final Multiset<String> staged = LinkedHashMultiset.create();
  private final Multiset<String> named = HashMultiset.create();
  private final List<String> missed = new ArrayList<>();
  private final List<String> inHealthyRuns = new ArrayList<>();

  public void add(LabMirror mirror, JsonNode findings) {
    for (Scenario scenario : mirror.scenarios) {
      List<JsonNode> own =
          Streams.stream(findings)
              .filter(
                  each -> each.get("prefix").asText().endsWith("." + scenario.subnet() + ".0/24"))
              .toList();
      if (scenario.fault() == Scenario.Fault.NONE) {
        own.forEach(each -> inHealthyRuns.add(each.toString()));
        continue;
      }
      String culprit = scenario.culprit(mirror.tap).replaceFirst("1$", "0/24");
      staged.add(scenario.fault().kind());
      if (own.stream()
          .anyMatch(
              each ->
                  scenario.accepts(each.get("kind").asText())
                      && each.get("prefix").asText().equals(culprit))) {
        named.add(scenario.fault().kind());
      } else {
        missed.add(
            "%s, tap at %s: %s"
                .formatted(
                    scenario,
                    mirror.tap,
                    own.stream()
                        .map(each -> each.get("kind").asText() + " " + each.get("prefix").asText())
                        .toList()));
      }
    }
  }

  public List<String> kinds() {
    return List.copyOf(staged.elementSet());
  }

  public String of(String kind) {
    return named.count(kind) + " of " + staged.count(kind);
  }

  public String total() {
    return named.size() + " of " + staged.size();
  }

  double shareNamed() {
    return (double) named.size() / staged.size();
  }

  public List<String> inHealthyRuns() {
    return inHealthyRuns;
  }

  @Override
  public String toString() {
    return total() + " are named. These are not:\n" + String.join("\n", missed);
  }
}
