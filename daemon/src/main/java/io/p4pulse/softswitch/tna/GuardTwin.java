package io.p4pulse.softswitch.tna;

/**
 * Prevents false RTT samples from retransmissions, keep-alives and ACKs after a hole; the twin of
 * guard.p4.
 */
final class GuardTwin {
  private static final int REPEATED = 0;
  private static final int EVICTED = 1;
  private static final int HIGH = 0;
  private static final int FLOOR = 1;

  private final Table settings;
  private final Memory owners;
  private final Memory marks;
  private final Memory tally;

  GuardTwin(Store store, int slots) {
    settings = store.table("guard.settings");
    owners = store.register("guard.owners", slots, 0);
    marks = store.register("guard.marks", slots, 0, 0);
    tally = store.counter("guard.tally", 2);
  }

  void apply(PacketMetadata pass) {
    if (settings.exact() == null
        || pass.transport != PacketMetadata.TCP
        || !(pass.asks || pass.kind.canAnswer)) {
      return;
    }
    int slot = pass.id & (owners.size() - 1);
    if (!pass.asks) {
      pass.isNew =
          owners.get(pass, slot, 0) == pass.id
              && marks.get(pass, slot, HIGH) - pass.number + 1 > 0
              && raise(pass, slot, FLOOR);
      return;
    }
    int owner = owners.swap(pass, slot, pass.id);
    pass.isNew = judge(pass, slot, owner == pass.id);
    if (owner == pass.id && !pass.isNew) {
      tally.count(REPEATED);
    } else if (owner != pass.id && (owner | 1) != 1) {
      tally.count(EVICTED);
    }
  }

  private boolean judge(PacketMetadata pass, int slot, boolean isKnown) {
    int high = marks.get(pass, slot, HIGH);
    if (pass.kind == PacketMetadata.Kind.SYN) {
      marks.setPair(pass, slot, pass.number, high == pass.number ? high : pass.number - 1);
      return high != pass.number;
    }
    if (!isKnown) {
      marks.setPair(pass, slot, pass.number, pass.number - 1);
      return true;
    }
    boolean advances = raise(pass, slot, HIGH);
    if (!advances) {
      marks.set(pass, slot, FLOOR, high);
    }
    return advances;
  }

  private boolean raise(PacketMetadata pass, int slot, int mark) {
    boolean isHigher = pass.number - marks.get(pass, slot, mark) > 0;
    if (isHigher) {
      marks.set(pass, slot, mark, pass.number);
    }
    return isHigher;
  }
}
