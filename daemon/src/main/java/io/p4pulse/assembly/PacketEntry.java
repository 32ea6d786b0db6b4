package io.p4pulse.assembly;

import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.packets.PacketCount;
import io.p4pulse.measure.packets.PortPair;
import java.util.List;

/**
 * The catalogue entry for the packet counters, and for the port pairs that forward to each other.
 */
final class PacketEntry implements Entry {

  @Override
  public void checkOnTofino(Config config, TofinoLimits limits) throws ConfigException {
    List<PortPair> pairs = config.device().portPairs();
    for (int i = 0; i < pairs.size(); i++) {
      limits.checkPort(
          Math.max(pairs.get(i).first(), pairs.get(i).second()), "switch.port_pairs[" + i + "]");
    }
  }

  @Override
  public List<?> inputs(Config config) {
    return List.of(config.device().truncatedFrames(), config.device().portPairs());
  }

  @Override
  public Measurement build(Config config, Wiring wiring) {
    return new PacketCount(config.device().truncatedFrames(), config.device().portPairs());
  }
}
