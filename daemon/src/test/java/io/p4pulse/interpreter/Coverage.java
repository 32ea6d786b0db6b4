package io.p4pulse.interpreter;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Which actions, register actions, branches, constant entries and parser cases a packet reached.
 */
public final class Coverage {
  private record Site(Node node, boolean outcome) {}

  private record Label(String kind, String text) {}

  private final Map<Site, Label> sites = new LinkedHashMap<>();
  private final Set<Site> reached = new HashSet<>();

  Coverage(List<Node> blocks) {
    blocks.forEach(block -> block.walk(this::add));
  }

  /** How many sites there are of each kind. */
  public Map<String, Long> sites() {
    return sites.values().stream()
        .collect(Collectors.groupingBy(Label::kind, LinkedHashMap::new, Collectors.counting()));
  }

  public List<String> unreached() {
    return sites.entrySet().stream()
        .filter(site -> !reached.contains(site.getKey()))
        .map(site -> site.getValue().kind + " " + site.getValue().text)
        .toList();
  }

  void reach(Node node, boolean outcome) {
    reached.add(new Site(node, outcome));
  }

  private void add(Node node) {
    if (node.is("IfStatement")) {
      add(node, true, "branch", node.place() + " taken");
      add(node, false, "branch", node.place() + " not taken");
    } else if (node.is("P4Action") && !node.publicName().equals("NoAction")) {
      add(node, true, "action", node.publicName());
    } else if (node.is("Declaration_Instance") && node.has("initializer")) {
      add(node, true, "register_action", node.publicName());
    } else if (node.is("P4Table")) {
      int[] count = {0};
      node.walk(
          entry -> {
            if (entry.is("Entry")) {
              add(entry, true, "entry", node.publicName() + "[" + count[0]++ + "]");
            }
          });
    } else if (node.is("ParserState")) {
      node.walk(
          each -> {
            if (each.is("SelectCase")) {
              add(each, true, "transition", node.name() + " to " + each.get("state").name());
            }
          });
    }
  }

  private void add(Node node, boolean outcome, String kind, String text) {
    sites.put(new Site(node, outcome), new Label(kind, text));
  }
}
