package io.p4pulse.health;

import io.p4pulse.measure.Network;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The baselines from before a restart, until their prefixes and hosts have traffic again. */
final class SavedBaselines {
  private final Map<Network, float[]> byNetwork = new HashMap<>();

  void put(Network network, float[] baseline) {
    byNetwork.put(network, baseline);
  }

  void takeFor(Supplier<Network> network, Consumer<float[]> restore) {
    float[] baseline = byNetwork.isEmpty() ? null : byNetwork.remove(network.get());
    if (baseline != null) {
      restore.accept(baseline);
    }
  }
}
