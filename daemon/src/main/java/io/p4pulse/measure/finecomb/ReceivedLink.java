package io.p4pulse.measure.finecomb;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.path.Call;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A link that ends at this switch. For each interval that the switch closes, this class fetches the
 * matching buckets from the sender's agent.
 */
final class ReceivedLink {
  private static final int MAX_WAITING_INTERVALS = 4;
  private static final int SILENT_INTERVALS = 3;

  private final Link link;
  private final Map<String, String> parameters;
  private final Senders senders;
  private final long intervalNanos;
  private final LinkFaults faults = new LinkFaults();
  private final LossLedger ledger;
  private final LinkEstimator estimator;
  private final Deque<Comparison.Subject> waiting = new ArrayDeque<>();
  private final Call<Senders.Reply> call = new Call<>();
  private Senders.Demand demand = Senders.Demand.NONE;
  private Senders.@Nullable Demand senderDemand;
  private long askedLabel;
  private long lastAsked;
  private long lastSync;
  private @Nullable PeerException failure;
  // The newest interval is held back until the next one closes, because the next interval's stash
  // holds its late packets.
  private @Nullable Interval newest;
  private List<Stash> beforeNewest = List.of();
  private long repeatedSyncsRead;
  private long lateSyncsRead;
  private Consumer<Event> sink = event -> {};

  ReceivedLink(
      Link link,
      FineCombSettings settings,
      String architecture,
      Senders senders,
      SubsetSearch search) {
    this.link = link;
    this.senders = senders;
    parameters = settings.parametersOf(link, architecture);
    intervalNanos = settings.interval().toNanos();
    ledger = new LossLedger(link.name() + " " + link.ingressPort() + new TreeMap<>(parameters));
    estimator = new LinkEstimator(settings, search, faults, ledger);
  }

  Kept kept() {
    return ledger;
  }

  Link link() {
    return link;
  }

  void reportTo(Consumer<Event> given) {
    sink = given;
  }

  LinkFaults faults() {
    return faults;
  }

  LinkEstimator estimator() {
    return estimator;
  }

  void setDemand(Senders.Demand given, List<Bank> banks) {
    demand = given;
    estimator.setBanks(banks);
  }

  /** Returns the sampling level that the sender has announced since the last call, if any. */
  Optional<Senders.Demand> takeDemand() {
    Optional<Senders.Demand> taken = Optional.ofNullable(senderDemand);
    senderDemand = null;
    return taken;
  }

  /** Call this when the switch counts under a generation that this agent has not seen before. */
  void restart(long generation, long nanos, String reason) {
    int dropped = waiting.size() + (newest == null ? 0 : 1);
    if (dropped > 0) {
      faults.skip(SkipReason.RESTART, dropped, reason);
    }
    waiting.clear();
    newest = null;
    repeatedSyncsRead = 0;
    lateSyncsRead = 0;
    lastSync = nanos;
    estimator.restart(generation);
  }

  void onIgnoredSyncs(long repeated, long late) {
    if (repeated > repeatedSyncsRead) {
      faults.repeatedSyncs += repeated - repeatedSyncsRead;
      faults.setLastProblem("a sync packet arrived twice, and the duplicate was ignored");
    }
    if (late > lateSyncsRead) {
      faults.lateSyncs += late - lateSyncsRead;
      faults.setLastProblem("a sync packet arrived out of order, and was ignored");
    }
    repeatedSyncsRead = repeated;
    lateSyncsRead = late;
  }

  void onClosed(Interval interval, long nanos) {
    lastSync = nanos;
    Interval previous = newest;
    long unread = previous == null ? 0 : interval.sequence() - previous.sequence() - 1;
    if (previous != null) {
      await(
          new Comparison.Subject(
              beforeNewest, previous, unread == 0 ? interval.stashes() : List.of()));
    }
    if (unread > 0) {
      faults.skip(SkipReason.READ_TOO_LATE, unread);
    }
    beforeNewest = previous != null && unread == 0 ? previous.stashes() : List.of();
    newest = interval;
  }

  /** Processes the sender's reply if it has arrived, and requests the next interval. */
  void exchange(long nanos) {
    takeReply(nanos);
    boolean isSilent = nanos - lastSync > SILENT_INTERVALS * intervalNanos;
    if (isSilent && failure == null) {
      faults.setProblem(
          "no sync packet arrives; check that the sender is running, and that its sync.port is"
              + " correct");
    }
    if (call.isIdle() && (!waiting.isEmpty() || (isSilent && nanos - lastAsked >= intervalNanos))) {
      askedLabel = waiting.isEmpty() ? 0 : waiting.element().interval().label();
      lastAsked = nanos;
      call.start(
          senders.ask(
              requireNonNull(link.peer()),
              new Senders.Request(link.name(), parameters, askedLabel, demand)));
    }
    estimator.expire(nanos);
  }

  private void await(Comparison.Subject subject) {
    Interval interval = subject.interval();
    int spanned = Interval.distance(interval.label(), interval.nextLabel());
    if (interval.label() == 0) {
      return;
    }
    if (Interval.generationOf(interval.label()) != Interval.generationOf(interval.nextLabel())) {
      faults.skip(SkipReason.RESTART, 1);
    } else if (spanned > 1) {
      faults.skip(SkipReason.LOST_SYNC, spanned);
    } else {
      waiting.add(subject);
    }
    if (waiting.size() > MAX_WAITING_INTERVALS) {
      waiting.remove();
      if (failure != null) {
        faults.skip(SkipReason.of(failure), 1, failure.reason());
      } else {
        faults.skip(
            call.isIdle() ? SkipReason.PEER_LACKS_INTERVAL : SkipReason.PEER_UNREACHABLE, 1);
      }
    }
  }

  private void takeReply(long nanos) {
    try {
      Optional<Senders.Reply> reply = call.take();
      if (reply.isPresent()) {
        failure = null;
        senderDemand = reply.get().demand();
        if (!waiting.isEmpty() && waiting.element().interval().label() == askedLabel) {
          use(reply.get(), nanos);
        }
      }
    } catch (PeerException e) {
      failure = e;
      faults.setProblem(e.reason());
    }
  }

  private void use(Senders.Reply reply, long nanos) {
    if (reply.demand().level() != demand.level()) {
      waiting.remove();
      faults.skip(SkipReason.RESTART, 1, "the two ends are changing their sampling probability");
      return;
    }
    Buckets sent = reply.buckets();
    if (sent == null) {
      if (reply.isGone()) {
        waiting.remove();
        faults.skip(SkipReason.PEER_LACKS_INTERVAL, 1);
      }
      return;
    }
    Comparison.Subject subject = waiting.remove();
    if (sent.size() == subject.interval().buckets().size()) {
      Document found = estimator.add(subject, sent, nanos);
      sink.accept(
          Event.now(
              "link_interval", () -> Document.EMPTY.with("link", link.name()).withAll(found)));
    } else {
      faults.skip(SkipReason.UNEQUAL_PARAMETERS, 1);
    }
  }
}
