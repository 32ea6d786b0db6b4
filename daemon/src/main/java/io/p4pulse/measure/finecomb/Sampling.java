package io.p4pulse.measure.finecomb;

import io.p4pulse.measure.Retunes;
import io.p4pulse.measure.Sizing;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalInt;

/**
 * Negotiates the sampling probability of a switch's links with their other ends, and advises on
 * settings that do not suit the traffic.
 */
final class Sampling {
  private static final int MIN_ADVISED_STASH = 64;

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
        link ->
            link.takeDemand().ifPresent(demand -> senders.onDemand(link.name(), demand, nanos)));
    Senders.Demand settled =
        senders.settle(OptionalInt.empty(), nanos).orElse(Senders.Demand.unbacked(level));
    recordChange("sent", level, settled, "a receiver requested this probability");
    return settled;
  }

  Senders.Demand forReceivers(List<ReceivedLink> links, int level, long nanos) {
    links.forEach(
        link ->
            link.takeDemand()
                .ifPresent(demand -> receivers.onDemand(link.link().name(), demand, nanos)));
    ReceivedLink worst = linkWithHighestLevel(links);
    SamplingNeed need = worst.estimator().need();
    Senders.Demand settled = receivers.settle(OptionalInt.of(need.level()), nanos).orElseThrow();
    recordChange(
        "received",
        level,
        settled,
        settled.hops() > 0 || need.reason().isEmpty()
            ? "a sender has changed to this probability"
            : "on " + worst.link().name() + ", " + need.reason());
    return settled;
  }

  List<Sizing> sizing(List<ReceivedLink> links) {
    if (links.isEmpty() || settings.banks().size() > 1) {
      return List.of();
    }
    ReceivedLink worst = linkWithHighestLevel(links);
    SamplingNeed need = worst.estimator().need();
    String finding = "on " + worst.link().name() + ", " + need.reason();
    double wanted = Math.scalb(1.0, -need.level());
    double ratio = settings.banks().get(0).probability() / wanted;
    if (settings.autoSampling()) {
      return need.isLimitedByStash()
          ? List.of(
              new Sizing(
                  "finecomb.stash",
                  true,
                  "reordering on "
                      + worst.link().name()
                      + " limits the sampling probability to "
                      + wanted
                      + "; "
                      + Sizing.raise(
                          settings.stash(),
                          Math.max(MIN_ADVISED_STASH, 2L * settings.stash()),
                          FineCombSettings.MAX_CELLS)))
          : List.of();
    }
    return need.reason().isEmpty() || (ratio < 2 && ratio > 0.5)
        ? List.of()
        : List.of(
            new Sizing(
                "finecomb.sampling_probability",
                ratio > 1,
                finding + "; set it to auto, or to " + wanted + " at both ends"));
  }

  private static ReceivedLink linkWithHighestLevel(List<ReceivedLink> links) {
    return Collections.max(links, Comparator.comparingInt(link -> link.estimator().need().level()));
  }

  private void recordChange(String role, int level, Senders.Demand settled, String reason) {
    if (settled.level() != level) {
      retunes.add(
          "sampling 1/%d of the %s packets, because %s"
              .formatted(1 << settled.level(), role, reason));
    }
  }
}
