package io.p4pulse.measure;

import io.p4pulse.target.ObservedSwitch;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/**
 * Loads the settings of a P4 control into a switch, and makes sure that no state that was collected
 * under other settings remains.
 */
public final class Provisioning {
  /** An operation on the switch. */
  @FunctionalInterface
  public interface Step {
    void run() throws SwitchException;
  }

  private Provisioning() {}

  /**
   * Applies the settings. A control that already has these settings keeps its state. Otherwise the
   * control is switched off, its registers are cleared, its rules are loaded, and only then is it
   * switched on. An observer writes nothing, and only checks that the rules are present.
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
   * Returns the settings to apply to a control whose registers mean the same under any settings.
   * These are the wanted settings or, for an observer, the settings that the switch already has.
   */
  public static Rule inEffect(Switch target, String control, Rule wanted) throws SwitchException {
    return target instanceof ObservedSwitch observed
        ? observed.settingsIn(control + ".settings", wanted)
        : wanted;
  }

  /**
   * Sets rules that do not affect how the registers are read. An observer therefore accepts a
   * switch that has different rules.
   */
  public static void preferRules(Switch target, String table, List<Rule> rules)
      throws SwitchException {
    if (target instanceof ObservedSwitch observed) {
      observed.preferRules(table, rules);
    } else {
      target.setRules(table, rules);
    }
  }

  /** Throws if any register of the program is smaller than the settings need. */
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
