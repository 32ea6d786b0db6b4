package io.p4pulse.health;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.traffic.PrefixTraffic;
import io.p4pulse.traffic.PrefixTraffic.Route;
import io.p4pulse.traffic.PrefixTraffic.Site;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;

/** A minute of generated traffic with problems in some prefixes, and how well a tap finds them. */
final class Trial {
  private static final List<Trouble> TROUBLES =
      List.of(
          Trouble.LOSS_TOWARDS,
          Trouble.LOSS_TOWARDS,
          Trouble.LOSS_FROM,
          Trouble.LOSS_FROM,
          Trouble.REORDERING,
          Trouble.REORDERING,
          Trouble.RISE,
          Trouble.RISE,
          Trouble.UNANSWERED);

  /** Whether a staged problem was found with the right kind, and within 10 s of its start. */
  record Outcome(Route route, boolean isFound, double onsetError) {}

  final List<Outcome> outcomes = new ArrayList<>();
  final List<String> falseFindings = new ArrayList<>();

  /** The RTT error of each healthy prefix that has samples. */
  final List<Double> rttErrors = new ArrayList<>();

  int withoutRtt;
  JsonNode health;
  JsonNode incidents;
  JsonNode allFindings;

  /**
   * Nine in every {@code period} prefixes have a problem. The rates are connections a second,
   * spread evenly on a log scale.
   */
  Trial(Tap.Kind kind, long seed, int prefixes, int period, double lowestRate, double highestRate)
      throws Exception {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    Site site =
        new Site(Tap.CLIENTS, seed % 4 == 3 ? 8000 : 200, 0.0005, List.of(0L, 40_000L, 200_000L));
    List<Route> routes = new ArrayList<>();
    for (int i = 0; i < prefixes; i++) {
      Route route =
          Route.healthy(
              Tap.prefix(i),
              (long) (5000 * Math.pow(30, random.nextDouble())),
              lowestRate * Math.pow(highestRate / lowestRate, random.nextDouble()));
      Trouble trouble = i % period < TROUBLES.size() ? TROUBLES.get(i % period) : Trouble.NONE;
      double strength =
          switch (trouble) {
            case RISE -> 2 + 4 * random.nextDouble();
            case UNANSWERED -> 0.95;
            default -> 0.03 + 0.07 * random.nextDouble();
          };
      routes.add(
          route.with(trouble, strength, (15 + random.nextInt(20)) * Tap.SECOND, Long.MAX_VALUE));
    }
    Tap tap = new Tap(kind).play(new PrefixTraffic(seed, site, routes), 60);
    health = tap.get("health");
    incidents = tap.get("incidents");
    allFindings = tap.get("findings");
    Map<String, JsonNode> findings = new HashMap<>();
    tap.get("findings")
        .forEach(
            each ->
                findings.merge(
                    each.get("kind").asText() + " " + each.get("prefix").asText(),
                    each,
                    (first, second) ->
                        Tap.seconds(first.get("since")) < Tap.seconds(second.get("since"))
                            ? first
                            : second));
    Map<String, JsonNode> rows = tap.rows();
    for (Route route : routes) {
      String prefix = Tap.text(route.prefix());
      if (route.trouble() != Trouble.NONE) {
        JsonNode finding = findings.remove(kindOf(route.trouble()) + " " + prefix);
        double error =
            finding == null ? Double.NaN : Tap.seconds(finding.get("since")) - route.from() / 1e6;
        outcomes.add(new Outcome(route, Math.abs(error) <= 10, error));
      } else if (rows.containsKey(prefix) && rows.get(prefix).has("rtt_seconds")) {
        rttErrors.add(
            Math.abs(
                rows.get(prefix).get("rtt_seconds").asDouble()
                        / (1.05e-6 * (route.leg() + site.clientLeg()))
                    - 1));
      } else {
        withoutRtt++;
      }
    }
    findings.values().forEach(each -> falseFindings.add(each.toString()));
  }

  /** Forty prefixes with one to ten connections a second. */
  static Trial small(Tap.Kind kind, long seed) throws Exception {
    return new Trial(kind, seed, 40, 40, 1, 10);
  }

  private static String kindOf(Trouble trouble) {
    return switch (trouble) {
      case RISE -> "delay_rise";
      case REORDERING -> "reordering";
      case UNANSWERED -> "unanswered";
      default -> "loss";
    };
  }
}
