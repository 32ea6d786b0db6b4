package io.p4pulse.health;

import com.google.common.collect.Range;
import com.google.common.primitives.Doubles;
import io.p4pulse.bench.Figures;
import java.util.ArrayList;
import java.util.List;

/** Writes the tables of findings in docs/accuracy.md. */
public final class FindingsExperiment {
  private static final double[] RATES = {0.02, 0.1, 0.3, 1, 2};

  private FindingsExperiment() {}

  public static void main(String[] arguments) throws Exception {
    Figures small =
        new Figures(
            "accuracy.md",
            "findings",
            "source",
            "problems found",
            "onset off: median, worst",
            "false findings",
            "healthy RTT off: median, worst");
    for (Tap.Kind kind : Tap.Kind.values()) {
      List<Trial> trials = new ArrayList<>();
      for (int seed = 1; seed <= 20; seed++) {
        trials.add(Trial.small(kind, seed));
      }
      List<Trial.Outcome> outcomes =
          trials.stream().flatMap(trial -> trial.outcomes.stream()).toList();
      outcomes.stream().filter(each -> !each.isFound()).forEach(System.out::println);
      double[] onsets =
          outcomes.stream()
              .filter(Trial.Outcome::isFound)
              .mapToDouble(each -> Math.abs(each.onsetError()))
              .toArray();
      small.add(
          name(kind) + " | %s",
          Figures.format(
              "%d of %d | %.1f s, %.1f s | %s",
              onsets.length,
              outcomes.size(),
              Figures.median(onsets),
              Doubles.max(onsets),
              rest(trials)));
    }
    small.write();

    Figures large =
        new Figures(
            "accuracy.md",
            "many-prefixes",
            "source",
            "found at 0.02 to 0.1 connections a second",
            "to 0.3",
            "to 1",
            "to 2",
            "false findings",
            "healthy RTT off: median, worst");
    for (Tap.Kind kind : arguments.length == 0 ? Tap.Kind.values() : new Tap.Kind[0]) {
      Trial trial = new Trial(kind, 1, 10_000, 100, RATES[0], RATES[RATES.length - 1]);
      List<String> cells = new ArrayList<>();
      for (int band = 1; band < RATES.length; band++) {
        Range<Double> rates = Range.closedOpen(RATES[band - 1], RATES[band]);
        List<Trial.Outcome> in =
            trial.outcomes.stream()
                .filter(each -> rates.contains(each.route().connectionsPerSecond()))
                .toList();
        cells.add(
            Figures.format(
                "%.0f%%", 100.0 * in.stream().filter(Trial.Outcome::isFound).count() / in.size()));
      }
      System.out.println(
          trial.health + ", and " + trial.withoutRtt + " healthy prefixes without an RTT");
      large.add(name(kind) + " | %s | %s", String.join(" | ", cells), rest(List.of(trial)));
    }
    large.write();
  }

  private static String rest(List<Trial> trials) {
    trials.forEach(trial -> trial.falseFindings.forEach(System.out::println));
    double[] errors =
        trials.stream()
            .flatMap(trial -> trial.rttErrors.stream())
            .mapToDouble(error -> 100 * error)
            .toArray();
    return Figures.format(
        "%d | %.1f%%, %.1f%%",
        trials.stream().mapToInt(trial -> trial.falseFindings.size()).sum(),
        Figures.median(errors),
        Doubles.max(errors));
  }

  private static String name(Tap.Kind kind) {
    return switch (kind) {
      case ENGINE -> "`analyze`";
      case SWITCH -> "v1model";
      case TOFINO -> "Tofino";
    };
  }
}
