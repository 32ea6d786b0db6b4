package io.p4pulse.testing;

import io.p4pulse.snapshot.Metric;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Collects p4pulse's metric families from several sources, and formats them as a table. */
public final class MetricList {
  private static final Pattern LABEL = Pattern.compile("(\\w+)=\"(?:[^\"\\\\]|\\\\.)*\"");

  private static final class Family {
    String type = "";
    final Set<String> help = new TreeSet<>();
    final Set<String> labels = new TreeSet<>();
  }

  private final Map<String, Family> families = new TreeMap<>();

  /** Adds the families of a scrape in Prometheus's text format. */
  public void addScrape(String text) {
    Family current = new Family();
    for (String line : text.lines().toList()) {
      String[] words = line.split(" ", 4);
      if (line.startsWith("# HELP ")) {
        current = words[2].matches("(jvm|process|system)_.*") ? new Family() : family(words[2]);
        current.help.add(words[3]);
      } else if (line.startsWith("# TYPE ")) {
        current.type = words[3];
      } else {
        current.labels.addAll(LABEL.matcher(line).results().map(label -> label.group(1)).toList());
        current.labels.remove("le");
      }
    }
  }

  public void add(Metric metric) {
    Family family = family(metric.name() + (metric.isCounter() ? "_total" : ""));
    family.type = metric.isCounter() ? "counter" : "gauge";
    family.help.add(metric.help());
    family.labels.addAll(metric.labels().keySet());
  }

  public Set<String> names() {
    return families.keySet();
  }

  public String toMarkdown() {
    return "| metric | type | labels | meaning |\n| --- | --- | --- | --- |\n"
        + families.entrySet().stream()
            .map(each -> row(each.getKey(), each.getValue()))
            .collect(Collectors.joining());
  }

  private Family family(String name) {
    return families.computeIfAbsent(name, unused -> new Family());
  }

  private static String row(String name, Family family) {
    return "| `%s` | %s | %s | %s |\n"
        .formatted(
            name,
            family.type,
            family.labels.stream().map("`%s`"::formatted).collect(Collectors.joining(", ")),
            String.join(" ", family.help));
  }
}
