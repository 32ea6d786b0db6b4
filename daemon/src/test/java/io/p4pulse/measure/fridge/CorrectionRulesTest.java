package io.p4pulse.measure.fridge;

import static org.assertj.core.api.Assertions.assertThat;

import io.p4pulse.target.Match;
import io.p4pulse.target.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CorrectionRulesTest {
  private static final int TABLE_SIZE = 4096;

  @Test
  void rulesTileEveryCountFitTheTableAndFollowTheFormula() {
    Random random = new Random(1);
    for (int round = 0; round < 100; round++) {
      List<Fridge> fridges = new ArrayList<>();
      for (int i = random.nextInt(4); i >= 0; i--) {
        int slots = (int) Math.pow(2, 1 + 15 * random.nextDouble());
        fridges.add(new Fridge(slots, Math.pow(2, -2 - 10 * random.nextDouble())));
      }
      assertThat(CorrectionRules.separate(fridges)).hasSizeLessThanOrEqualTo(TABLE_SIZE);
      List<Rule> rules = CorrectionRules.pooled(fridges);
      assertThat(rules).hasSizeLessThanOrEqualTo(TABLE_SIZE);
      long next = 0;
      for (Rule rule : rules) {
        Match.Prefix prefix = (Match.Prefix) rule.key().get(1);
        long first = next;
        assertThat(prefix.value().longValue()).isEqualTo(first);
        next += 1L << (32 - prefix.length());
        if (rule.parameters().get("capped") == 0) {
          double weight = rule.parameters().get("weight") / 65_536.0;
          assertThat(weight * survival(fridges, first)).isBetween(1 / 1.1, 1.1);
          assertThat(weight * survival(fridges, next - 1)).isBetween(1 / 1.1, 1.1);
        }
      }
      assertThat(next).isEqualTo(1L << 32);
    }
  }

  private static double survival(List<Fridge> fridges, long requests) {
    return fridges.stream()
        .mapToDouble(
            fridge ->
                fridge.entryProbability()
                    * Math.pow(1 - fridge.entryProbability() / fridge.slots(), requests))
        .sum();
  }
}
