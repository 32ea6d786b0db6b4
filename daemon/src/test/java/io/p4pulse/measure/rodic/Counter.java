package io.p4pulse.measure.rodic;

import io.p4pulse.capture.Frame;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.path.Filter;
import io.p4pulse.softswitch.Egress;
import io.p4pulse.softswitch.InProcessSwitch;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import io.p4pulse.testing.PathRig;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One flow's counter on the Java twins of its switches, without agents. The test decides which
 * packets arrive, and in what order.
 */
final class Counter {
  private final List<Hop> hops;
  private final List<Pipeline> pipelines = new ArrayList<>();
  private final List<Switch> targets = new ArrayList<>();
  private final List<RodicControl> controls = new ArrayList<>();
  private final byte[] bytes = PathRig.datagram(0);
  private final Frame frame = Egress.ownFrame(bytes);

  Counter(Hop... path) throws SwitchException {
    hops = List.of(path);
    Filter all = new Filter(null, null, Filter.Protocol.ANY, null, null);
    for (int position = 1; position <= hops.size() + 1; position++) {
      RodicControl control =
          new RodicControl(List.of(new Flow("f", position, all, null, 0, hops, null)));
      Pipeline pipeline =
          new Pipeline(
              control.needs().stream()
                  .collect(Collectors.toMap(RegisterNeed::register, RegisterNeed::cells)));
      Switch target = new InProcessSwitch(pipeline, 1);
      control.setRuns(target, new long[] {1});
      controls.add(control);
      pipelines.add(pipeline);
      targets.add(target);
    }
  }

  void clear() throws SwitchException {
    for (int at = 0; at < targets.size(); at++) {
      controls.get(at).clear(targets.get(at), 0);
    }
  }

  /** Passes a packet through a switch, from 0, and returns the DSCP with which it leaves. */
  int pass(int at, int dscp) {
    bytes[15] = (byte) (dscp << 2);
    pipelines.get(at).process(frame);
    return frame.u8(15) >> 2;
  }

  /** Counts a flow from zero. Each later switch receives the given packets, in the given order. */
  long count(int size, int[]... arrivals) throws SwitchException {
    clear();
    int[] marks = IntStream.range(0, size).map(packet -> pass(0, 0)).toArray();
    for (int hop = 0; hop < arrivals.length; hop++) {
      for (int packet : arrivals[hop]) {
        marks[packet] = pass(hop + 1, marks[packet]);
      }
    }
    long count = reading(hops.size()).chunk();
    for (int at = hops.size() - 1; at >= 0; at--) {
      count = hops.get(at).assemble(count, reading(at).chunk());
    }
    return count;
  }

  Reading reading(int at) throws SwitchException {
    return controls.get(at).read(targets.get(at)).get(0);
  }
}
