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
 * Passes each packet of a record to the tally once, though a record may be seen by many scans and
 * then come as a digest.
 */
final class RecordTracker {
  private static final long PRESENT = -1;

  /** Gets what the tally gets. */
  interface Listener {
    void accept(BigInteger sender, long packets, long outOfOrder);
  }

  private static final class Account {
    FlowRecord latest;
    long movedAt;
    // What has been tallied, or was written off as older than the window; and when.
    long settledPackets;
    long settledOutOfOrder;
    long settledAt;
    boolean isReported;
    // Once the record is gone: the highest number that its digest can have.
    long lastPossibleReport = PRESENT;

    Account(FlowRecord record, long now) {
      latest = record;
      movedAt = now;
      settledAt = now;
    }
  }

  private final ReorderingSettings settings;
  private final long windowNanos;
  private final PrefixTally tally;
  private final Map<Long, Account> accounts = new HashMap<>();
  private long scannedReports;
  private long skippedRecords;
  // Whether the switch may hold records that an earlier agent has reported.
  private boolean needsBaseline = true;
  private boolean wantsEveryFault;
  private Listener listener = (sender, packets, outOfOrder) -> {};

  RecordTracker(ReorderingSettings settings, Duration window, PrefixTally tally) {
    this.settings = settings;
    windowNanos = window.toNanos();
    this.tally = tally;
  }

  void setWantsEveryFault(boolean given) {
    wantsEveryFault = given;
  }

  void onReport(Listener given) {
    listener = given;
  }

  /** The switch gives out the same serials again. */
  void restart() {
    accounts.clear();
    needsBaseline = false;
  }

  void takeOver(RecordTracker old) {
    accounts.putAll(old.accounts);
    needsBaseline = old.needsBaseline;
  }

  boolean needsBaseline() {
    return needsBaseline;
  }

  /** Of the records that an earlier agent may have reported, only what they gain will count. */
  void setBaseline(List<FlowRecord> records, long now) {
    needsBaseline = false;
    for (FlowRecord record : records) {
      if (isWorthReporting(record, record.packets(), record.outOfOrder())) {
        Account account = new Account(record, now);
        account.isReported = true;
        account.settledPackets = record.packets();
        account.settledOutOfOrder = record.outOfOrder();
        accounts.put(record.serial(), account);
        skippedRecords++;
      }
    }
  }

  long skippedRecords() {
    return skippedRecords;
  }

  void onDigest(long serial, BigInteger sender, long packets, long outOfOrder) {
    Account account = accounts.remove(serial);
    add(
        sender,
        packets - (account == null ? 0 : account.settledPackets),
        outOfOrder - (account == null ? 0 : account.settledOutOfOrder));
  }

  /** Takes the number of digests that the switch had sent when the scan was over. */
  void onScan(List<FlowRecord> records, long now, long reportsSent, DigestNumbers numbers) {
    for (Account account : accounts.values()) {
      if (account.lastPossibleReport == PRESENT) {
        account.lastPossibleReport = reportsSent;
      }
    }
    for (FlowRecord record : records) {
      update(
          accounts.computeIfAbsent(record.serial(), serial -> new Account(record, now)),
          record,
          now);
    }
    accounts
        .values()
        .removeIf(
            account ->
                account.lastPossibleReport != PRESENT
                    && numbers.isSettled(account.lastPossibleReport));
  }

  /** How many records a scan found worth reporting. */
  long scannedReports() {
    return scannedReports;
  }

  /** The records of the heavy-hitter table that had packets in the window, heaviest first. */
  List<PrefixList.Row> heavyFlows(long now) {
    return accounts.values().stream()
        .filter(account -> account.lastPossibleReport == PRESENT)
        .filter(account -> account.latest.heavy() != null && now - account.movedAt <= windowNanos)
        .map(account -> account.latest)
        .sorted(
            Comparator.comparingLong(FlowRecord::packets)
                .reversed()
                .thenComparingLong(FlowRecord::serial))
        .map(RecordTracker::row)
        .toList();
  }

  private void update(Account account, FlowRecord record, long now) {
    if (record.packets() != account.latest.packets()) {
      account.movedAt = now;
    }
    account.latest = record;
    account.lastPossibleReport = PRESENT;
    long packets = record.packets() - account.settledPackets;
    long outOfOrder = record.outOfOrder() - account.settledOutOfOrder;
    if (!account.isReported && isWorthReporting(record, packets, outOfOrder)) {
      account.isReported = true;
      scannedReports++;
    }
    if (account.isReported) {
      add(FlowRecord.addressOf(record.sender()), packets, outOfOrder);
    }
    // Hours of clean packets must not drown a flow's first trouble.
    if (account.isReported || now - account.settledAt > windowNanos) {
      account.settledPackets = record.packets();
      account.settledOutOfOrder = record.outOfOrder();
      account.settledAt = now;
    }
  }

  private boolean isWorthReporting(FlowRecord record, long packets, long outOfOrder) {
    if (settings.report() == ReorderingSettings.Reporting.EVERY_EVICTION) {
      return packets > 0;
    }
    return (record.heavy() == null || wantsEveryFault)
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
