package io.p4pulse.measure.reorder;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.DigestNumbers;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.prefix.PrefixList;
import io.p4pulse.measure.prefix.PrefixTally;
import io.p4pulse.snapshot.Document;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Ensures that each packet of a flow record is counted only once, although many scans may see the
 * record before it finally arrives as a digest.
 */
final class RecordTracker {
  private static final long PRESENT = -1;

  /** Receives the same counts that are added to the tally. */
  interface Listener {
    void accept(BigInteger sender, long packets, long outOfOrder);
  }

  private static final class TrackedRecord {
    FlowRecord latest;
    long lastPacketAt;
    // The packets that have been counted, or discarded as older than the window, and when that was
    // last done.
    long settledPackets;
    long settledOutOfOrder;
    long settledAt;
    boolean isReported;
    // After the record has left the switch, this is the highest sequence number that its digest can
    // have.
    long lastPossibleReport = PRESENT;

    TrackedRecord(FlowRecord record, long now) {
      latest = record;
      lastPacketAt = now;
      settledAt = now;
    }
  }

  private final ReorderingSettings settings;
  private final long windowNanos;
  private final PrefixTally tally;
  private final Map<Long, TrackedRecord> bySerial = new HashMap<>();
  private long scannedReports;
  private long skippedRecords;
  // Whether the switch may hold records that an earlier agent has reported.
  private boolean needsBaseline = true;
  private boolean reportsAnyReordering;
  private Listener listener = (sender, packets, outOfOrder) -> {};

  RecordTracker(ReorderingSettings settings, Duration window, PrefixTally tally) {
    this.settings = settings;
    windowNanos = window.toNanos();
    this.tally = tally;
  }

  void setReportsAnyReordering(boolean given) {
    reportsAnyReordering = given;
  }

  void onReport(Listener given) {
    listener = given;
  }

  /** Call this when the switch restarts the serial numbers of its records. */
  void restart() {
    bySerial.clear();
    needsBaseline = false;
  }

  void takeOver(RecordTracker old) {
    bySerial.putAll(old.bySerial);
    needsBaseline = old.needsBaseline;
  }

  boolean needsBaseline() {
    return needsBaseline;
  }

  /**
   * Sets the starting point for the records that an earlier agent may have reported. Only their
   * later increases are counted.
   */
  void setBaseline(List<FlowRecord> records, long now) {
    needsBaseline = false;
    for (FlowRecord record : records) {
      if (isWorthReporting(record, record.packets(), record.outOfOrder())) {
        TrackedRecord tracked = new TrackedRecord(record, now);
        tracked.isReported = true;
        tracked.settledPackets = record.packets();
        tracked.settledOutOfOrder = record.outOfOrder();
        bySerial.put(record.serial(), tracked);
        skippedRecords++;
      }
    }
  }

  long skippedRecords() {
    return skippedRecords;
  }

  void onDigest(long serial, BigInteger sender, long packets, long outOfOrder) {
    TrackedRecord tracked = bySerial.remove(serial);
    add(
        sender,
        packets - (tracked == null ? 0 : tracked.settledPackets),
        outOfOrder - (tracked == null ? 0 : tracked.settledOutOfOrder));
  }

  /**
   * Processes a scan. {@code reportsSent} is the number of digests that the switch had sent by the
   * end of the scan.
   */
  void onScan(List<FlowRecord> records, long now, long reportsSent, DigestNumbers numbers) {
    for (TrackedRecord tracked : bySerial.values()) {
      if (tracked.lastPossibleReport == PRESENT) {
        tracked.lastPossibleReport = reportsSent;
      }
    }
    for (FlowRecord record : records) {
      update(
          bySerial.computeIfAbsent(record.serial(), serial -> new TrackedRecord(record, now)),
          record,
          now);
    }
    bySerial
        .values()
        .removeIf(
            tracked ->
                tracked.lastPossibleReport != PRESENT
                    && numbers.isSettled(tracked.lastPossibleReport));
  }

  /** How many records a scan found worth reporting. */
  long scannedReports() {
    return scannedReports;
  }

  /** The records of the heavy-hitter table that had packets in the window, heaviest first. */
  List<PrefixList.Row> heavyFlows(long now) {
    return bySerial.values().stream()
        .filter(tracked -> tracked.lastPossibleReport == PRESENT)
        .filter(
            tracked -> tracked.latest.heavy() != null && now - tracked.lastPacketAt <= windowNanos)
        .map(tracked -> tracked.latest)
        .sorted(
            Comparator.comparingLong(FlowRecord::packets)
                .reversed()
                .thenComparingLong(FlowRecord::serial))
        .map(RecordTracker::row)
        .toList();
  }

  private void update(TrackedRecord tracked, FlowRecord record, long now) {
    if (record.packets() != tracked.latest.packets()) {
      tracked.lastPacketAt = now;
    }
    tracked.latest = record;
    tracked.lastPossibleReport = PRESENT;
    long packets = record.packets() - tracked.settledPackets;
    long outOfOrder = record.outOfOrder() - tracked.settledOutOfOrder;
    if (!tracked.isReported && isWorthReporting(record, packets, outOfOrder)) {
      tracked.isReported = true;
      scannedReports++;
    }
    if (tracked.isReported) {
      add(FlowRecord.addressOf(record.sender()), packets, outOfOrder);
    }
    // Old in-order packets are discarded, so that hours of them do not hide a flow's first
    // reordering.
    if (tracked.isReported || now - tracked.settledAt > windowNanos) {
      tracked.settledPackets = record.packets();
      tracked.settledOutOfOrder = record.outOfOrder();
      tracked.settledAt = now;
    }
  }

  private boolean isWorthReporting(FlowRecord record, long packets, long outOfOrder) {
    if (settings.report() == ReorderingSettings.Reporting.EVERY_EVICTION) {
      return packets > 0;
    }
    return (record.heavy() == null || reportsAnyReordering)
        ? outOfOrder >= settings.reportAt()
        : (outOfOrder << 16) > packets * settings.heavyHitters().thresholdIn65536ths();
  }

  private void add(BigInteger sender, long packets, long outOfOrder) {
    if (packets >= 0 && outOfOrder >= 0 && packets + outOfOrder > 0) {
      tally.add(sender, outOfOrder, packets);
      listener.accept(sender, packets, outOfOrder);
    }
  }

  private static PrefixList.Row row(FlowRecord record) {
    FlowRecord.Heavy heavy = requireNonNull(record.heavy());
    BigInteger sender = FlowRecord.addressOf(record.sender());
    return new PrefixList.Row(
        Network.around(sender, Network.BITS),
        Document.EMPTY
            .with("sender", Network.format(sender))
            .with("sender_port", FlowRecord.portOf(record.sender()))
            .with("receiver", Network.format(FlowRecord.addressOf(heavy.receiver())))
            .with("receiver_port", FlowRecord.portOf(heavy.receiver()))
            .with("packets", record.packets())
            .with("out_of_order", record.outOfOrder())
            .with("estimated_packets", heavy.weight()));
  }
}
