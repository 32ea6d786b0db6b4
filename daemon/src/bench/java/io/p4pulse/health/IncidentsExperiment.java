package io.p4pulse.health;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import io.p4pulse.traffic.PrefixTraffic.Trouble;
import java.util.Locale;

/**
 * Measures whether p4pulse finds a loss that many quiet prefixes share, and whether it stays silent
 * on the same traffic without that loss. The arguments are the source and the seeds.
 */
public final class IncidentsExperiment {
  private static final int HEALTHY_SECONDS = 150;

  private IncidentsExperiment() {}

  public static void main(String[] arguments) throws Exception {
    Tap.Kind kind = Tap.Kind.valueOf(arguments[0].toUpperCase(Locale.ROOT));
    int seeds = Integer.parseInt(arguments[1]);
    int found = 0;
    int others = 0;
    int whenHealthy = 0;
    for (int seed = 1; seed <= seeds; seed++) {
      Trouble trouble = seed % 2 == 0 ? Trouble.LOSS_TOWARDS : Trouble.LOSS_FROM;
      JsonNode lossy = QuietPrefixes.incidents(kind, seed, trouble, QuietPrefixes.ONSET + 30);
      JsonNode healthy = QuietPrefixes.incidents(kind, seed, Trouble.NONE, HEALTHY_SECONDS);
      int right =
          Streams.stream(lossy)
                  .anyMatch(
                      each ->
                          each.get("kind").asText().equals("loss")
                              && each.get("scope").asText().equals("remote side"))
              ? 1
              : 0;
      found += right;
      others += lossy.size() - right;
      whenHealthy += healthy.size();
      System.out.printf("seed %d, %s: %s; healthy: %s%n", seed, trouble, lossy, healthy);
    }
    System.out.printf(
        "found within 30 s: %d of %d; other incidents: %d; incidents in healthy traffic: %d%n",
        found, seeds, others, whenHealthy);
  }
}
