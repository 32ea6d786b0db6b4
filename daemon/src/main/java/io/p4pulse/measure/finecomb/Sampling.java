package io.p4pulse.measure.finecomb;

import io.p4pulse.measure.Retunes;
import io.p4pulse.measure.Sizing;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalInt;

/** Settles the sampling of a switch's links with their other ends, once an interval. */
final class Sampling {
  private final FineCombSettings settings;
  private final SamplingLevel senders;
  private final SamplingLevel receivers;
  private final Retunes retunes = new Retunes("finecomb.sampling_probability");
  private long next;

  Sampling(FineCombSettings settings) {
    this.settings = settings;
    senders = new SamplingLevel(settings.interval());
    receivers = new SamplingLevel(settings.interval());
  }

  Retunes retunes() {
    return retunes;
  }

  boolean isDue(long nanos) {
    boolean isDue = settings.autoSampling() && nanos >= next;
    next = isDue ? nanos + settings.interval().toNanos() / 2 : next;
    return isDue;
  }

  Senders.Demand forSenders(List<SentLink> links, int level, long nanos) {
    links.forEach(
        link -> link.takeDemand().ifPresent(demand -> senders.hear(link.name(), demand, nanos)));
    Senders.Demand settled =
        senders.settle(OptionalInt.empty(), nanos).orElse(Senders.Demand.unbacked(level));
    note("sent", level, settled, "a receiver asks for it");
    return settled;
  }

  Senders.Demand forReceivers(List<ReceivedLink> links, int level, long nanos) {
    links.forEach(
        link ->
            link.takeDemand()
                .ifPresent(demand -> receivers.hear(link.link().name(), demand, nanos)));
    ReceivedLink worst = neediest(links);
    LinkNeed need = worst.estimator().need();
    Senders.Demand settled = receivers.settle(OptionalInt.of(need.level()), nanos).orElseThrow();
    note(
        "received",
        level,
        settled,
        settled.hops() > 0 || need.reason().isEmpty()
            ? "a sender has changed to it"
            : "on " + worst.link().name() + ", " + need.reason());
    return settled;
  }

  List<Sizing> sizing(List<ReceivedLink> links) {
    if (links.isEmpty() || settings.banks().size() > 1) {
      return List.of();
    }
    ReceivedLink worst = neediest(links);
    LinkNeed need = worst.estimator().need();
    String finding = "on " + worst.link().name() + ", " + need.reason();
    double wanted = Math.scalb(1.0, -need.level());
    double ratio = settings.banks().get(0).probability() / wanted;
    if (settings.autoSampling()) {
      return need.isHeldByStash()
          ? List.of(
              new Sizing(
                  "finecomb.stash",
                  true,
                  "reordering on "
                      + worst.link().name()
                      + " holds the sampling at "
                      + wanted
                      + "; try "
                      + 2 * settings.stash()))
          : List.of();
    }
    return need.reason().isEmpty() || (ratio < 2 && ratio > 0.5)
        ? List.of()
        : List.of(
            new Sizing(
                "finecomb.sampling_probability",
                ratio > 1,
                finding + "; set auto, or " + wanted + " at both ends"));
  }

  private static ReceivedLink neediest(List<ReceivedLink> links) {
    return Collections.max(links, Comparator.comparingInt(link -> link.estimator().need().level()));
  }

  private void note(String role, int level, Senders.Demand settled, String reason) {
    if (settled.level() != level) {
      retunes.add("1/%d of what is %s, as %s".formatted(1 << settled.level(), role, reason));
    }
  }
}
