package io.p4pulse.measure.fridge;

import io.p4pulse.bench.Figures;
import java.util.List;

/** The worst errors of three layouts of fridges, over 20 seeds. */
public final class LayoutExperiment {
  private LayoutExperiment() {}

  public static void tabulate(Figures table) throws Exception {
    List<String> names =
        List.of(
            "one fridge, *p* = 1/64",
            "two of 512, *p* = 1/8 and 1/128, `pooled`",
            "the same, `inverse_variance`");
    for (var layout : FridgeAccuracyTest.Layout.values()) {
      double[] worst = FridgeAccuracyTest.worstErrors(layout, 20);
      table.add(
          "%s | %.1f%% | %.1f%% | %.1f%% | %.1f%%",
          names.get(layout.ordinal()),
          100 * worst[0],
          100 * worst[1],
          100 * worst[2],
          100 * worst[3]);
    }
    table.write();
  }
}
