package io.p4pulse.measure;

import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * The number of cells that the settings use in a register.
 *
 * @param key the config key to lower when the register is smaller
 */
public record RegisterNeed(String register, int cells, String key) {
  public static List<RegisterNeed> of(String control, List<String> names, int cells, String key) {
    return names.stream().map(name -> new RegisterNeed(control + "." + name, cells, key)).toList();
  }

  /** Returns the size that each register needs, for a switch whose registers can have any size. */
  public static Map<String, Integer> sizes(List<Measurement> measurements) {
    return measurements.stream()
        .flatMap(measurement -> measurement.needs().stream())
        .collect(Collectors.toMap(RegisterNeed::register, need -> Math.max(1, need.cells())));
  }

  void check(Switch target) throws SwitchException {
    int size = target.registerSize(register);
    if (size < cells) {
      throw new ProgramMismatchException(
          key
              + " asks for "
              + cells
              + " slots, but the P4 program's register "
              + register
              + " has "
              + size);
    }
  }
}
