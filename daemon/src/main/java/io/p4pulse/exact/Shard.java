package io.p4pulse.exact;

import io.p4pulse.health.Monitor;
import io.p4pulse.health.ShardLedger;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.measure.fridge.Pair;
import io.p4pulse.packet.Headers;
import java.util.ArrayList;
import java.util.List;

/**
 * Measures the flows whose hash selects it, from start to end. One thread at a time works on it.
 */
final class Shard {
  /** The number is fixed, so that the results do not depend on the number of threads. */
  static final int COUNT = 4;

  final ShardContext context;
  final TcpTracker tcp;
  final UdpTracker udp;

  private final int number;
  private final DuplicateFilter duplicates;
  private final CacheWarmer warmer;
  private List<ShardOutput> outputs = new ArrayList<>();
  private long second;

  Shard(int number, Settings settings, Monitor monitor) {
    this.number = number;
    long bytes = settings.given().basic().bytes() / COUNT;
    context = new ShardContext(settings, new ShardLedger(monitor, settings.prefixes()), bytes);
    duplicates = new DuplicateFilter(context.totals);
    tcp = new TcpTracker(context, duplicates, bytes);
    udp = new UdpTracker(context, duplicates, bytes);
    warmer = new CacheWarmer(tcp.connections.flows);
    configure(settings);
  }

  /** Call this only right after {@link #flush}. */
  void configure(Settings settings) {
    context.settings = settings;
    context.output = context.newOutput();
    context.totals.rtt.splitBy(settings.groups());
    for (Pair pair : Pair.values()) {
      context.totals.of(pair).splitBy(settings.groupsOf(pair));
    }
    context.ledger.setPrefixes(settings.prefixes());
    duplicates.configure(settings.given().basic().copies());
    liveConnections().forEach(each -> each.findLocalEnds(settings.localNetworks()));
  }

  List<Connection> liveConnections() {
    return tcp.connections.flows.all();
  }

  /** The table in which the requests of this pair type wait for their responses. */
  FlowTable<?> tableOf(Pair pair) {
    return switch (pair) {
      case DNS -> context.dnsQueries.table();
      case NTP -> udp.ntpQueries.table();
      default -> tcp.connections.flows;
    };
  }

  /** Takes its own packets of a batch, and returns the output of the seconds that have ended. */
  List<ShardOutput> process(Batch batch) {
    Batch.Share share = batch.shares[number];
    // Writing references into a young object is cheaper than into one that lives long.
    TrackedSegment segment = new TrackedSegment(context);
    for (int from = 0; from < share.size; from += CacheWarmer.PACKETS_AT_ONCE) {
      int to = Math.min(share.size, from + CacheWarmer.PACKETS_AT_ONCE);
      warmer.warm(share.packets, from, to);
      for (int i = from; i < to; i++) {
        accept(share.packets[i], segment);
      }
    }
    return outputsBefore(batch.lastSecond);
  }

  /** Lets the timed analyzers report what they were still holding back. */
  void onEndOfInput(long time) {
    if (!context.watchlist.isEmpty()) {
      tcp.analyzers.onTimer(time, true);
    }
  }

  /** Returns the output of the current second, although that has not ended. */
  List<ShardOutput> flush() {
    handOver(ShardOutput.END_OF_SECOND);
    return takeOutputs();
  }

  /** Advances the time, and returns the output of the seconds before this one. */
  List<ShardOutput> outputsBefore(long nextSecond) {
    advanceTo(nextSecond);
    return outputs.isEmpty() ? List.of() : takeOutputs();
  }

  void accept(Packet packet, TrackedSegment segment) {
    advanceTo(packet.second);
    if (packet.icmpError != null) {
      acceptIcmp(packet);
    } else if (packet.kind() == Headers.Kind.TCP) {
      tcp.accept(packet, segment);
    } else {
      udp.accept(packet);
    }
    if (context.ledger.isFull() || context.output.isFull() || tcp.analyzers.isFull()) {
      handOver(packet.number);
    }
  }

  private void acceptIcmp(Packet quoted) {
    if (quoted.kind() == Headers.Kind.TCP ? tcp.acceptIcmp(quoted) : udp.acceptIcmp(quoted)) {
      context.totals.matchedIcmpErrors++;
    } else {
      context.totals.unmatchedIcmpErrors++;
    }
  }

  // The timers run in every second, so that the results do not depend on when the batches end.
  private void advanceTo(long nextSecond) {
    while (second < nextSecond) {
      handOver(ShardOutput.END_OF_SECOND);
      if (context.watchlist.isEmpty()) {
        second = nextSecond;
      } else {
        second++;
        tcp.analyzers.onTimer(second * SteadyClock.SECOND, false);
      }
    }
  }

  private void handOver(long position) {
    ShardOutput output = context.output;
    tcp.analyzers.reportSums();
    output.summaries = context.ledger.take();
    output.second = second;
    output.position = position;
    outputs.add(output);
    context.output = context.newOutput();
  }

  private List<ShardOutput> takeOutputs() {
    List<ShardOutput> taken = outputs;
    outputs = new ArrayList<>();
    return taken;
  }
}
