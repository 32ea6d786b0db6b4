package io.p4pulse.softswitch.tna;

import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.interpreter.InterpretedChip;
import io.p4pulse.softswitch.tna.RoughTraffic.Arrival;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Chip;
import java.util.function.Consumer;

/** A common interface to the twin and the P4 interpreter, so that a scenario can run on either. */
record DataPlane(Chip chip, Consumer<Arrival> input, Presetter presetter) {
  /** Sets the first member of a register cell. Only tests do this, and never the agent. */
  interface Presetter {
    void preset(String register, int pipe, int cell, long word) throws SwitchException;
  }

  static DataPlane of(SoftChip twin) {
    Frame frame = new Frame();
    return new DataPlane(
        twin,
        arrival -> {
          byte[] bytes = arrival.wire().bytes().clone();
          frame.set(
              LinkType.ETHERNET, arrival.wire().nanos(), bytes, 0, bytes.length, bytes.length);
          twin.process(frame, arrival.port());
        },
        (register, pipe, cell, word) ->
            twin.store()
                .findMemory(register)
                .set(new PacketMetadata(pipe << Chip.PORT_BITS, 0), cell, 0, (int) word));
  }

  static DataPlane of(InterpretedChip chip) {
    return new DataPlane(
        chip,
        arrival -> chip.process(arrival.wire().bytes(), arrival.port(), arrival.wire().nanos()),
        chip::preset);
  }
}
