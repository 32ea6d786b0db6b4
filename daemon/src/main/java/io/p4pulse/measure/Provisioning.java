package io.p4pulse.measure;

import io.p4pulse.target.ObservedSwitch;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** Brings a control to its settings without mixing in state that other settings left behind. */
public final class Provisioning {
  /** Work on the switch. */
  @FunctionalInterface
  public interface Step {
    void run() throws SwitchException;
  }

  private Provisioning() {}

  /**
   * A control that already has these settings keeps its state. Any other is switched off, emptied,
   * loaded, and only then switched on. An observer only demands that the rules are there.
   *
   * @param state the registers to clear
   * @param restartTotals clears the registers that are polled
   * @param loadRules fills the control's other tables
   */
  public static void apply(
      Switch target,
      String control,
      Rule settings,
      List<RegisterNeed> state,
      Step restartTotals,
      Step loadRules)
      throws SwitchException {
    String table = control + ".settings";
    if (isObserved(target)) {
      target.setRules(table, List.of(settings));
      loadRules.run();
      return;
    }
    checkRoom(target, state);
    target.checkRules(table, List.of(settings));
    if (target.readRules(table).equals(Set.of(settings))) {
      loadRules.run();
      return;
    }
    target.setRules(table, List.of());
    for (RegisterNeed need : state) {
      target.clearRegister(need.register());
    }
    restartTotals.run();
    loadRules.run();
    target.setRules(table, List.of(settings));
  }

  /** Whether another controller writes the rules. */
  public static boolean isObserved(Switch target) {
    return target instanceof ObservedSwitch;
  }

  /**
   * For a control whose registers read the same under any settings: the wanted ones, or for an
   * observer those that the switch has.
   */
  public static Rule inEffect(Switch target, String control, Rule wanted) throws SwitchException {
    return target instanceof ObservedSwitch observed
        ? observed.settingsIn(control + ".settings", wanted)
        : wanted;
  }

  /** Sets rules on which no reading depends, so that an observer can do with others. */
  public static void preferRules(Switch target, String table, List<Rule> rules)
      throws SwitchException {
    if (target instanceof ObservedSwitch observed) {
      observed.preferRules(table, rules);
    } else {
      target.setRules(table, rules);
    }
  }

  /** Refuses a program whose registers are too small. */
  public static void checkRoom(Switch target, List<RegisterNeed> needs) throws SwitchException {
    for (RegisterNeed need : needs) {
      need.check(target);
    }
  }

  /** Switches a control off, if the program has it. */
  public static void switchOff(Switch target, String control) throws SwitchException {
    if (target.hasTable(control + ".settings")) {
      target.setRules(control + ".settings", List.of());
    }
  }

  public static long ticks(Switch target, Duration duration) {
    return duration.toNanos() / target.nanosPerTick();
  }

  public static long flag(boolean value) {
    return value ? 1 : 0;
  }
}
