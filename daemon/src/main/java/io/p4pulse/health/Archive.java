package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The storage in which a {@link Monitor} keeps what must survive a restart. Times are seconds since
 * 1970.
 */
@Internal
public interface Archive {
  /** The history of a prefix without a finding is saved this often, as one point. */
  long PERIOD = 900;

  /** Points that lie this close to the start or the end of a problem are never merged. */
  long FINE_MARGIN = 45;

  /**
   * What is saved or restored at once.
   *
   * @param joinedIncidents the id of each incident that has joined another, with the id of that one
   * @param baselines by the text of a prefix, or by another key
   * @param time the latest time that the data has reached
   */
  record Contents(
      List<FindingRecord> findings,
      List<IncidentRecord> incidents,
      Map<String, String> joinedIncidents,
      List<StoredPoint> points,
      Map<String, float[]> baselines,
      long time) {
    public static final Contents EMPTY =
        new Contents(List.of(), List.of(), Map.of(), List.of(), Map.of(), 0);
  }

  /**
   * Returns the open findings and incidents, the latest {@code maxEnded} that have ended, and the
   * baselines.
   */
  Contents restore(int maxEnded);

  /** Whether {@link #save} can take more. If not, the caller keeps what it has, and tries later. */
  boolean hasRoom();

  /** Queues the contents for saving, without waiting for the disk. */
  void save(Contents contents);

  /**
   * Returns the findings that overlap the time range. Any thread may call this and the other
   * queries.
   */
  List<FindingRecord> findings(long from, long to);

  List<IncidentRecord> incidents(long from, long to);

  /**
   * Returns the points whose middle lies between the two times. If the predicate is null, these are
   * the points of all traffic.
   */
  List<StoredPoint> points(@Nullable Predicate<Network> prefixes, long from, long to);

  /** Like {@link #points}, but with the points of each prefix added up. */
  List<StoredPoint> sums(Predicate<Network> prefixes, long from, long to);

  /** A measurement whose findings and history can be kept in an archive. */
  interface User {
    /** Call this once, before the first poll. */
    void keepHistoryIn(Archive archive);

    /** Saves all that has not been saved yet. Call this when the agent has stopped. */
    void saveHistory();
  }
}
