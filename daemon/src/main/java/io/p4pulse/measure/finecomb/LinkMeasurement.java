package io.p4pulse.measure.finecomb;

import io.p4pulse.measure.Kept;
import io.p4pulse.measure.Measurement;
import io.p4pulse.measure.Provisioning;
import io.p4pulse.measure.RegisterNeed;
import io.p4pulse.measure.Sizing;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.path.Admission;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Event;
import io.p4pulse.snapshot.Metric;
import io.p4pulse.snapshot.Report;
import io.p4pulse.target.ClockOffset;
import io.p4pulse.target.Rule;
import io.p4pulse.target.Switch;
import io.p4pulse.target.SwitchException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Measures the one-way delay and loss of links with FineComb. The agent at a link's receiving end
 * reports the results.
 */
public final class LinkMeasurement implements Measurement {
  public static final String NAME = "links";
  public static final String V1MODEL = "v1model";
  public static final String TNA = "tna";

  private static final String TOFINO_ID = "tofino_id";
  // A Tofino's timestamp sums have 32 bits in units of 256 ns. If a Tofino is at either end of a
  // link, the sums therefore have only 40 valid bits.
  private static final int TOFINO_TIME_BITS = 40;
  // A closed interval can be read only until the next one closes, and the links close their
  // intervals at different times.
  private static final int READS_PER_INTERVAL = 4;

  private final FineCombSettings settings;
  private final WindowClock clock;
  private final CombRules senderRules;
  private final CombRules receiverRules;
  private final CombReader senderReader;
  private final CombReader receiverReader;
  private final List<SentLink> sent = new ArrayList<>();
  private final Map<String, SentLink> sentByName = new HashMap<>();
  private final List<ReceivedLink> received = new ArrayList<>();
  private final Admission admission = new Admission("link");
  private final Sampling sampling;
  private long senderGeneration;
  private long receiverGeneration;
  private @Nullable Document clockStatus;
  private long nextSync;
  private long nextRead;

  /** Creates the measurement for the v1model program. */
  public LinkMeasurement(FineCombSettings settings, Senders senders, WindowClock clock) {
    this(settings, V1MODEL, senders, clock);
  }

  public LinkMeasurement(
      FineCombSettings settings, String architecture, Senders senders, WindowClock clock) {
    this.settings = settings;
    this.clock = clock;
    sampling = new Sampling(settings);
    senderRules = new CombRules(settings, Link.Role.SENDER);
    receiverRules = new CombRules(settings, Link.Role.RECEIVER);
    senderReader = new CombReader(senderRules);
    receiverReader = new CombReader(receiverRules);
    for (Link link : senderRules.links()) {
      SentLink end = new SentLink(link, settings.parametersOf(link, architecture));
      sent.add(end);
      sentByName.put(link.name(), end);
    }
    SubsetSearch search = new SubsetSearch();
    for (Link link : receiverRules.links()) {
      received.add(new ReceivedLink(link, settings, architecture, senders, search));
    }
  }

  /** Answers a request from a receiver's agent. Any thread may call this. */
  public Senders.Reply answer(Senders.Request request) throws PeerException {
    SentLink link = admission.find(sentByName, request.link());
    admission.compare(request.link(), link.parameters(), request.parameters());
    return link.answer(request);
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isEnabled() {
    return !settings.links().isEmpty();
  }

  @Override
  public List<RegisterNeed> needs() {
    return Stream.concat(senderRules.needs().stream(), receiverRules.needs().stream()).toList();
  }

  @Override
  public void attach(Switch target) throws SwitchException {
    loadHash(target);
    senderRules.adoptLevel(target);
    loadSenders(target, Senders.Demand.unbacked(senderRules.level()));
    receiverRules.adoptLevel(target);
    received.forEach(link -> link.estimator().need().assume(receiverRules.level()));
    loadReceivers(
        target, new Senders.Demand(receiverRules.level(), 0), "this switch was restarted");
    if (isEnabled()) {
      setClock(target);
    }
  }

  @Override
  public void poll(Switch target) throws SwitchException {
    tend(target);
  }

  @Override
  public Optional<Duration> pace() {
    return isEnabled()
        ? Optional.of(settings.interval().dividedBy(2 * READS_PER_INTERVAL))
        : Optional.empty();
  }

  @Override
  public void tend(Switch target) throws SwitchException {
    if (!sent.isEmpty()) {
      tendSenders(target);
    }
    long now = clock.uptimeNanos();
    if (now >= nextRead && receiverReader.readState(target)) {
      nextRead = now + settings.interval().toNanos() / READS_PER_INTERVAL;
      receiverReader.readClosed(
          target, (row, interval) -> received.get(row).onClosed(interval, now));
    }
    for (int row = 0; row < received.size(); row++) {
      ReceivedLink link = received.get(row);
      link.onIgnoredSyncs(receiverReader.repeatedSyncs(row), receiverReader.lateSyncs(row));
      link.exchange(now);
    }
    if (sampling.isDue(now)) {
      retune(target, now);
    }
  }

  @Override
  public List<Kept> kept() {
    return received.stream().map(ReceivedLink::kept).toList();
  }

  @Override
  public List<Sizing> sizing() {
    return sampling.sizing(received);
  }

  @Override
  public void reportTo(Consumer<Event> sink) {
    received.forEach(link -> link.reportTo(sink));
  }

  @Override
  public Report report() {
    List<Document> links = new ArrayList<>();
    List<Metric> metrics = new ArrayList<>(sent.isEmpty() ? List.of() : admission.metrics());
    for (ReceivedLink link : received) {
      LinkReport report = new LinkReport(link);
      links.add(report.document());
      metrics.addAll(report.metrics());
    }
    sent.forEach(link -> links.add(link.describe()));
    if (isEnabled()) {
      metrics.add(sampling.retunes().metric());
    }
    List<Document> banks =
        (received.isEmpty() ? senderRules : receiverRules)
            .banks().stream()
                .map(
                    bank ->
                        Document.EMPTY
                            .with("sampling_probability", bank.probability())
                            .with("buckets", bank.buckets())
                            .with("stash", 4 * bank.substash()))
                .toList();
    Document document =
        Document.EMPTY
            .with("mode", settings.mode().name().toLowerCase(Locale.ROOT))
            .with("interval_seconds", settings.interval().toNanos() / 1e9)
            .with("banks", banks)
            .withAll(sampling.retunes().describe())
            .with("clock", clockStatus)
            .with("links", links);
    return new Report(NAME, document, metrics, List.of());
  }

  @Override
  public Document status() {
    List<Document> withProblems =
        received.stream()
            .filter(link -> link.faults().hasAny())
            .map(
                link ->
                    Document.EMPTY
                        .with("name", link.link().name())
                        .withAll(link.faults().describe()))
            .toList();
    return Document.EMPTY.with(
        NAME,
        Document.EMPTY.with("faults", withProblems).with("refused_requests", admission.describe()));
  }

  // Selects Tofino's hash on another kind of switch. A Tofino neither has nor needs this table.
  private void loadHash(Switch target) throws SwitchException {
    if (!isEnabled() || settings.hash() == FineCombSettings.Hash.OWN) {
      Provisioning.switchOff(target, TOFINO_ID);
    } else if (target.multiplies()) {
      target.setRules(TOFINO_ID + ".settings", List.of(Rule.settings(Map.of())));
    }
  }

  private void retune(Switch target, long now) throws SwitchException {
    if (!sent.isEmpty()) {
      Senders.Demand demand = sampling.forSenders(sent, senderRules.level(), now);
      if (demand.level() != senderRules.level()) {
        loadSenders(target, demand);
      }
      sent.forEach(link -> link.setDemand(demand));
    }
    if (!received.isEmpty()) {
      Senders.Demand demand = sampling.forReceivers(received, receiverRules.level(), now);
      if (demand.level() != receiverRules.level()) {
        loadReceivers(target, demand, "the sampling was changed");
      }
      received.forEach(link -> link.setDemand(demand, receiverRules.banks()));
    }
  }

  private void loadSenders(Switch target, Senders.Demand demand) throws SwitchException {
    senderRules.setLevel(demand.level());
    sent.forEach(link -> link.setDemand(demand));
    long generation = senderRules.load(target);
    if (generation != senderGeneration) {
      senderGeneration = generation;
      senderReader.restart();
    }
  }

  private void loadReceivers(Switch target, Senders.Demand demand, String reason)
      throws SwitchException {
    receiverRules.setLevel(demand.level());
    received.forEach(link -> link.setDemand(demand, receiverRules.banks()));
    long generation = receiverRules.load(target);
    if (generation != receiverGeneration) {
      receiverGeneration = generation;
      receiverReader.restart();
      received.forEach(link -> link.restart(generation, clock.uptimeNanos(), reason));
    }
  }

  // The closed interval is read before the next sync packet is sent, because that packet reopens
  // its half of the registers.
  private void tendSenders(Switch target) throws SwitchException {
    if (senderReader.readState(target)) {
      senderReader.readClosed(target, (row, interval) -> sent.get(row).onClosed(interval));
    }
    long now = clock.uptimeNanos();
    if (now < nextSync) {
      return;
    }
    // After a stall the schedule restarts from now instead of catching up, because a receiver could
    // not read short intervals in time.
    long interval = settings.interval().toNanos();
    nextSync = (now - nextSync > interval / READS_PER_INTERVAL ? now : nextSync) + interval;
    for (int row = 0; row < sent.size(); row++) {
      long label = Interval.label(senderGeneration, senderReader.openLabel(row) + 1);
      target.sendPacket(SyncPacket.frame(senderRules.links().get(row), label));
    }
  }

  private void setClock(Switch target) throws SwitchException {
    FineCombSettings.Offset given = settings.clock().offset();
    Optional<ClockOffset> read = given == null ? target.clockOffset() : Optional.empty();
    ClockOffset offset =
        new ClockOffset(
            given != null ? given.nanos() : read.map(ClockOffset::nanos).orElse(0L),
            settings.clock().uncertainty().toNanos()
                + read.map(ClockOffset::uncertaintyNanos).orElse(0L)
                + target.nanosPerTick());
    int timeBits =
        settings.hash() == FineCombSettings.Hash.TOFINO ? TOFINO_TIME_BITS : target.timeSumBits();
    senderReader.setClock(offset, target.nanosPerTick(), timeBits);
    receiverReader.setClock(offset, target.nanosPerTick(), timeBits);
    clockStatus =
        Document.EMPTY
            .with("source", given != null ? "config" : read.isPresent() ? "switch" : "none")
            .with("offset_seconds", offset.nanos() / 1e9)
            .with("uncertainty_seconds", offset.uncertaintyNanos() / 1e9);
  }
}
