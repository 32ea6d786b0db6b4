package io.p4pulse.measure.fridge;

import io.p4pulse.measure.Provisioning;
import io.p4pulse.snapshot.Document;
import io.p4pulse.target.Rule;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The sizes and entry probabilities of the fridges of one pair type in the switch. */
public record Layout(List<Fridge> fridges) {
  public Layout {
    fridges = List.copyOf(fridges);
  }

  /** One fridge that every request enters. */
  static Layout whole(int slots) {
    return new Layout(List.of(new Fridge(slots, 1)));
  }

  /**
   * Returns a fridge whose records survive for about this many requests. The entry probability is
   * rounded to two significant digits, so that it is easy to read.
   */
  static Fridge lasting(int slots, double lifetime) {
    double probability = Math.min(1, slots / Math.min(lifetime, Fridge.LONGEST_LIFETIME * 0.9));
    return rounded(slots, probability);
  }

  private static Fridge rounded(int slots, double probability) {
    return new Fridge(
        slots, BigDecimal.valueOf(probability).round(new MathContext(2)).doubleValue());
  }

  /** Parses a settings rule. The result is empty unless {@link #rule} could have made that rule. */
  static Optional<Layout> of(Rule settings) {
    List<Fridge> fridges = new ArrayList<>();
    long limit = 0;
    for (int i = 0; i < PairSettings.MAX_FRIDGES; i++) {
      long draws = settings.parameters().getOrDefault("limit_" + i, 0L) - limit;
      long slots = settings.parameters().getOrDefault("slots_" + i, 0L);
      limit += draws;
      if (draws > 0 && slots >= 2) {
        Fridge exact = new Fridge((int) slots, (double) draws / Fridge.DRAWS);
        Fridge readable = rounded(exact.slots(), exact.entryProbability());
        fridges.add(readable.draws() == draws ? readable : exact);
      }
    }
    return fridges.isEmpty() || limit > Fridge.DRAWS
        ? Optional.empty()
        : Optional.of(new Layout(fridges));
  }

  Rule rule(long longestTicks, boolean pooled) {
    Map<String, Long> parameters = new HashMap<>();
    long limit = 0;
    for (int i = 0; i < PairSettings.MAX_FRIDGES; i++) {
      boolean used = i < fridges.size();
      limit += used ? fridges.get(i).draws() : 0;
      parameters.put("limit_" + i, limit);
      parameters.put("slots_" + i, used ? fridges.get(i).slots() : 0L);
    }
    parameters.put("longest", longestTicks);
    parameters.put("pooled", Provisioning.flag(pooled));
    return Rule.settings(parameters);
  }

  int slots() {
    return fridges.stream().mapToInt(Fridge::slots).sum();
  }

  /** The mean number of requests for which the longest-lasting fridge keeps a record. */
  double lifetime() {
    return fridges.stream()
        .mapToDouble(each -> each.slots() / each.probability())
        .max()
        .orElseThrow();
  }

  /** The chance that any fridge still holds a request after this many other requests. */
  double survival(double requests) {
    double sum = 0;
    for (Fridge fridge : fridges) {
      sum += fridge.survival(requests);
    }
    return sum;
  }

  List<Document> describe() {
    return fridges.stream()
        .map(
            each ->
                Document.EMPTY
                    .with("slots", each.slots())
                    .with("entry_probability", each.entryProbability()))
        .toList();
  }

  /** Formats the layout as it is written in the config. */
  public String text() {
    return fridges.stream()
        .map(
            each ->
                "{slots: %d, entry_probability: %s}"
                    .formatted(
                        each.slots(),
                        BigDecimal.valueOf(each.entryProbability())
                            .stripTrailingZeros()
                            .toPlainString()))
        .collect(Collectors.joining(", ", "[", "]"));
  }
}
