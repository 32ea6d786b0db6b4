package io.p4pulse.target.tofino;

import com.google.common.collect.ImmutableList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The tables whose rules have parameters that the Tofino data plane never uses. The driver would
 * read such parameters back as 0, so they are stored separately, in {@link Notes}. The table
 * numbers and the order of the parameters are stored on switches, so add new ones only at the end.
 */
public enum NotedTable {
  INTAKE(1, "intake.settings", "accept_short_frames"),
  GUARD(2, "guard.settings", "slots"),
  RTT(
      3,
      "rtt.settings",
      "stages slots_per_stage expiry longest slow_threshold shortest_length replace_oldest"),
  FRIDGE(
      4,
      "fridge.settings",
      "limit_0 limit_1 limit_2 limit_3 slots_0 slots_1 slots_2 slots_3 longest pooled"),
  REORDERING(
      5,
      "reordering.settings",
      "every_eviction ipv4_host_bits ipv6_host_bits buckets stale_after max_packets report_at"
          + " stages slots_per_stage idle heavy_threshold"),
  LINK_SENDERS(6, "link_senders.settings", "buckets layout generation"),
  LINK_RECEIVERS(7, "link_receivers.settings", "buckets layout generation"),
  FLOWS(8, "rodic.members", "plain mask sync_bits gamma own_bits last group_size run layout"),
  RTT_LATEST(9, "rtt.latest.settings", "slots stands_in reclaims"),
  RTT_GROUPS(10, "rtt_groups.settings", "rows layout"),
  ADMISSION(11, "reordering.admission.settings", "excludes_prefix");

  private final int number;
  private final String table;
  private final ImmutableList<String> parameters;

  NotedTable(int number, String table, String parameters) {
    this.number = number;
    this.table = table;
    this.parameters = ImmutableList.copyOf(parameters.split(" ", -1));
  }

  public static boolean isNoted(String table, String parameter) {
    return Stream.of(values())
        .anyMatch(each -> each.table.equals(table) && each.parameters.contains(parameter));
  }

  int number() {
    return number;
  }

  String table() {
    return table;
  }

  List<String> parameters() {
    return parameters;
  }
}
