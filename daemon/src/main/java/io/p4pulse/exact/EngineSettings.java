package io.p4pulse.exact;

import io.p4pulse.Internal;
import io.p4pulse.health.Directory;
import io.p4pulse.health.FindingSettings;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.prefix.PrefixSettings;
import java.util.List;
import java.util.Set;

/**
 * All settings of the exact engine that come from the config.
 *
 * @param maxHistories the number of prefixes that can have a history and findings
 * @param pairsByGroup the pair types whose delays are split by group, as the RTT always is
 * @param disabled the keys of the sections that are turned off, such as {@code delay.dns}
 */
@Internal
public record EngineSettings(
    ExactSettings basic,
    int maxHistories,
    List<Group> groups,
    Set<Pair> pairsByGroup,
    Set<String> disabled,
    FindingSettings findings,
    Directory directory) {
  // A history takes about twelve times the memory of a prefix in a tally, and the histories may
  // take half as much as the flows do.
  private static final int HISTORY_SHARE = 24;

  /** Returns settings with no groups, and with no section turned off. */
  public static EngineSettings of(ExactSettings basic) {
    return new EngineSettings(
            basic, 0, List.of(), Set.of(), Set.of(), FindingSettings.DEFAULT, Directory.EMPTY)
        .withHistoriesThatFit();
  }

  /**
   * Returns these settings with the number of histories that fits the memory limit of the flows.
   */
  public EngineSettings withHistoriesThatFit() {
    int fitting = basic.prefixes().within(basic.bytes() / HISTORY_SHARE).maxTracked();
    return new EngineSettings(basic, fitting, groups, pairsByGroup, disabled, findings, directory);
  }

  PrefixSettings histories() {
    PrefixSettings prefixes = basic.prefixes();
    return new PrefixSettings(
        prefixes.ipv4Length(),
        prefixes.ipv6Length(),
        prefixes.window(),
        maxHistories,
        prefixes.top());
  }
}
