package io.p4pulse.exact;

import static java.util.Objects.requireNonNull;

import io.p4pulse.Internal;
import io.p4pulse.capture.Frame;
import io.p4pulse.health.Counter;
import io.p4pulse.health.FindingKind;
import io.p4pulse.health.SteadyClock;
import io.p4pulse.packet.FrameParser;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Measures packets with state for every connection. The caller's thread parses them, four {@link
 * Shard}s follow their flows, and the {@link Aggregator} merges what the shards find.
 */
public final class ExactEngine implements AutoCloseable {
  // Each second has summaries of its own, so this limit bounds the memory that a batch of a sparse
  // capture takes.
  private static final int MAX_SECONDS_PER_BATCH = 256;

  final PacketReader reader;
  final List<Shard> shards = new ArrayList<>();
  final Aggregator aggregator;
  Settings settings;

  private final ShardScheduler scheduler;
  // Only a daemon has a steady clock. A capture is sorted by time instead.
  private final @Nullable SteadyClock clock;
  private Batch batch = new Batch();
  private long packets;
  private long latestTime;
  private long second;
  private int secondsInBatch;
  private long shift;

  /** Creates an engine that does all its work on the caller's thread. */
  public ExactEngine(FrameParser parser, ExactSettings settings) {
    this(parser, settings, 1);
  }

  /**
   * Creates an engine that uses this many threads. The results are the same for any number. With
   * more than one thread, the caller must finish or close the engine.
   */
  public ExactEngine(FrameParser parser, ExactSettings settings, int threads) {
    this(parser, EngineSettings.of(settings), threads);
  }

  @Internal
  public ExactEngine(FrameParser parser, EngineSettings settings, int threads) {
    this(parser, settings, threads, Retention.ofWholeCapture(), null);
  }

  ExactEngine(
      FrameParser parser,
      EngineSettings given,
      int threads,
      Retention retention,
      @Nullable SteadyClock clock) {
    settings = Settings.of(given);
    reader = new PacketReader(parser);
    this.clock = clock;
    aggregator = new Aggregator(given, retention);
    for (int number = 0; number < Shard.COUNT; number++) {
      shards.add(new Shard(number, settings, aggregator.monitor));
    }
    scheduler = new ShardScheduler(shards, aggregator, threads, given.basic().bytes());
  }

  /** The counters that tables show, and by which their rows can be sorted. */
  @Internal
  public static List<String> columns() {
    return Diagnoses.MODEL.columnNames();
  }

  /** The counters that a history keeps. A switch has some of them. */
  @Internal
  public static List<Counter> storedCounters() {
    return Diagnoses.MODEL.stored();
  }

  /** The kinds of finding, as the config names them. */
  @Internal
  public static List<String> kinds() {
    return Diagnoses.MODEL.kinds().stream().map(FindingKind::key).toList();
  }

  /** Frames should come in the order of their times. A late one counts in the current second. */
  public void accept(Frame frame) {
    if (frame.time() != Frame.NO_TIME) {
      advanceTo(clock == null ? frame.time() : clock.of(frame.time()));
    }
    Packet packet = reader.read(frame, batch);
    if (packet == null) {
      return;
    }
    packet.number = packets++;
    packet.time = frame.time() + shift;
    packet.second = second;
    if (batch.isFull() || secondsInBatch >= MAX_SECONDS_PER_BATCH) {
      submit();
    }
  }

  /** Returns the results. Call this once, after the last frame. */
  public ExactResults finish() {
    endInput();
    return new ExactResults(this);
  }

  @Override
  public void close() {
    scheduler.close();
  }

  /** Measures all frames so far. If no packets have come, the time advances by the host's clock. */
  void catchUp() {
    OptionalLong now = requireNonNull(clock).timeWithoutPackets();
    now.ifPresent(this::advanceTo);
    awaitAll();
    now.ifPresent(aggregator::advance);
  }

  /** Waits until the other threads are idle. The caller may then read the engine's state. */
  void awaitWorkers() {
    scheduler.awaitIdle();
  }

  /** Judges the last second, although it may be incomplete. */
  void endInput() {
    awaitAll();
    shards.forEach(shard -> shard.onEndOfInput(latestTime));
    flush();
    aggregator.advance(latestTime);
    aggregator.monitor.endInput();
    close();
  }

  /**
   * Applies new settings. The connections and the totals are kept, and the memory limit does not
   * change.
   */
  void reconfigure(FrameParser parser, EngineSettings wanted) {
    flush();
    reader.setParser(parser);
    settings = Settings.of(wanted);
    shards.forEach(shard -> shard.configure(settings));
    aggregator.configure(wanted);
  }

  Stream<Connection> liveConnections() {
    return shards.stream().flatMap(shard -> shard.liveConnections().stream());
  }

  long sum(ToLongFunction<Shard> count) {
    return shards.stream().mapToLong(count).sum();
  }

  private void advanceTo(long time) {
    if (clock != null && clock.shift() != shift) {
      awaitAll();
      shift = clock.shift();
      aggregator.monitor.setShift(shift);
      shards.forEach(shard -> shard.context.clockShift = shift);
    }
    if (time > latestTime) {
      latestTime = time;
      secondsInBatch += time / SteadyClock.SECOND == second ? 0 : 1;
      second = time / SteadyClock.SECOND;
    }
  }

  private void flush() {
    awaitAll();
    List<ShardOutput> outputs = new ArrayList<>();
    shards.forEach(shard -> outputs.addAll(shard.flush()));
    aggregator.accept(outputs);
  }

  private void awaitAll() {
    submit();
    scheduler.awaitIdle();
  }

  private void submit() {
    batch.lastSecond = second;
    secondsInBatch = 0;
    batch = scheduler.submit(batch);
  }
}
