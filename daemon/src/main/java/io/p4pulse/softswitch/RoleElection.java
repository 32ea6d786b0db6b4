package io.p4pulse.softswitch;

import io.p4pulse.target.ElectionId;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Tracks the controllers of one P4Runtime role, and decides which of them is the primary. */
final class RoleElection<T> {
  private final Arbitration rule;
  private final Map<T, ElectionId> ids = new LinkedHashMap<>();
  private ElectionId highestSeen = ElectionId.NONE;

  RoleElection(Arbitration rule) {
    this.rule = rule;
  }

  Set<T> members() {
    return ids.keySet();
  }

  boolean isTaken(ElectionId id, T requester) {
    boolean isShared = rule == Arbitration.V1_1 && id.equals(ElectionId.NONE);
    return !isShared && ids.containsValue(id) && !id.equals(ids.get(requester));
  }

  void put(T member, ElectionId id) {
    ids.put(member, id);
    highestSeen = id.compareTo(highestSeen) > 0 ? id : highestSeen;
  }

  void remove(T member) {
    ids.remove(member);
  }

  /** Returns the election id that a controller must have to be the primary. */
  ElectionId highest() {
    return rule == Arbitration.V1_1
        ? highestSeen
        : ids.values().stream().max(ElectionId::compareTo).orElse(ElectionId.NONE);
  }

  Optional<T> primary() {
    ElectionId highest = highest();
    return ids.entrySet().stream()
        .filter(each -> each.getValue().equals(highest))
        .filter(each -> rule == Arbitration.V1_0 || !highest.equals(ElectionId.NONE))
        .map(Map.Entry::getKey)
        .findFirst();
  }
}
