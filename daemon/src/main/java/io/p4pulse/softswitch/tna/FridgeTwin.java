package io.p4pulse.softswitch.tna;

import io.p4pulse.softswitch.tna.PacketMetadata.Kind;

/**
 * One fridge, for the pair type that the agent chooses; the twin of fridge.p4. A fridge holds a
 * random sample of requests until their responses arrive, and weights each delay by the inverse of
 * the probability that its request was kept.
 */
final class FridgeTwin {
  private static final int PLAIN_REQUESTS = 0;
  private static final int EVICTING_REQUESTS = 1;
  private static final int PLAIN_SAMPLES = 2;
  private static final int CAPPED_SAMPLES = 3;
  private static final int IMPLAUSIBLE = 4;

  private final Table settings;
  private final Table admission;
  private final Table correction;
  private final Table limits;
  private final Memory requests;
  private final Memory records;
  private final Memory stamps;
  private final Memory tally;
  private final HistogramTwin histogram;

  FridgeTwin(Store store, int slots) {
    settings = store.table("fridge.settings");
    admission = store.table("fridge.admission");
    correction = store.table("fridge.correction");
    limits = store.table("fridge.limits");
    requests = store.register("fridge.requests", 1, 0, 0);
    records = store.register("fridge.records", slots, 0, 0);
    stamps = store.register("fridge.stamps", slots, 0);
    tally = store.counter("fridge.tally", IMPLAUSIBLE + 1);
    histogram = new HistogramTwin(store, "fridge");
  }

  void apply(PacketMetadata pass) {
    Table.Hit given = settings.exact();
    if (given == null || !takesPart(pass, given.get("pair"))) {
      return;
    }
    int slot = Crc.BASE91.of(pass.id, pass.number) & (records.size() - 1);
    if (pass.asks) {
      request(pass, slot);
    } else {
      respond(pass, slot);
    }
  }

  private static boolean takesPart(PacketMetadata pass, int pair) {
    return switch (pair) {
      case 1 -> pass.kind == (pass.asks ? Kind.SYN : Kind.SYN_ACK);
      case 2 -> pass.isNew && (!pass.asks || pass.kind == Kind.DATA);
      case 3 -> pass.kind == (pass.asks ? Kind.DNS_QUERY : Kind.DNS_REPLY);
      case 4 -> pass.kind == (pass.asks ? Kind.NTP_QUERY : Kind.NTP_REPLY);
      default -> false;
    };
  }

  private void request(PacketMetadata pass, int slot) {
    int count = requests.countUp(pass, 0);
    int previous = 0;
    if (admission.longest(Crc.AIXM.of(pass.id, pass.number)) != null) {
      previous = records.get(pass, slot, 0);
      records.setPair(pass, slot, pass.fingerprint, pass.now);
      stamps.set(pass, slot, 0, count);
    }
    tally.count(previous == 0 || previous == pass.fingerprint ? PLAIN_REQUESTS : EVICTING_REQUESTS);
  }

  private void respond(PacketMetadata pass, int slot) {
    int delay = records.take(pass, slot);
    if (delay == 0) {
      return;
    }
    Table.Hit weight = correction.longest(requests.get(pass, 0, 0) - stamps.get(pass, slot, 0));
    if (limits.longest(delay) == null) {
      tally.count(IMPLAUSIBLE);
    } else {
      histogram.add(pass, delay, weight == null ? 0 : weight.get("weight"));
      tally.count(weight == null || weight.get("capped") == 1 ? CAPPED_SAMPLES : PLAIN_SAMPLES);
    }
  }
}
