package io.p4pulse.health;

import static java.util.Objects.requireNonNull;

import io.p4pulse.measure.Network;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The histories at one moment. What is older than the history in memory comes from the archive. */
final class HistoryViews {
  /** A prefix, and its sum over the selected time. */
  record Sum(Network network, Owner owner, boolean isLocal, Supplier<Slice> slice) {}

  final List<Prefix.Row> rows;

  private final List<Slice> overall;
  private final Filters filters;
  private final @Nullable Archive archive;

  // With an archive, times before this are read from disk, and later times from memory.
  private final long startOfMemory;

  HistoryViews(Monitor monitor) {
    rows =
        monitor.table.all().stream()
            .map(each -> each.row(monitor.context.directory, monitor.localSide.isLocal(each)))
            .toList();
    overall = monitor.history.slices();
    filters = monitor.filters();
    archive = monitor.archiver == null ? null : monitor.archiver.archive;
    long first =
        Math.max(
            monitor.firstSecond - monitor.firstSecond % History.Resolution.PREFIX.step(),
            monitor.second - monitor.horizon.toSeconds());
    startOfMemory = monitor.second < 0 ? Long.MAX_VALUE : first * SteadyClock.SECOND;
  }

  /**
   * Returns the selected slices. A packet is counted at the prefixes of both its ends, so each gets
   * half of it if both are selected.
   *
   * @param length the length of the selected prefix, or the maximum length for a name or an AS
   */
  List<Slice.Part> parts(Filters.Filter filter, int length) {
    List<Slice.Part> parts = new ArrayList<>();
    stored(filter, (disk, from, to) -> disk.points(filter.networks(), from, to))
        .forEach(point -> parts.add(Slice.Part.whole(Slice.of(point, filters.shift()))));
    if (filter.networks() == null) {
      within(filter, overall).forEach(slice -> parts.add(Slice.Part.whole(slice)));
      return parts;
    }
    for (Prefix.Row row : rows) {
      if (filter.takes(row.network())) {
        Slice.Shares shares = row.peers().sharesWithin(length);
        within(filter, row.slices()).forEach(slice -> parts.add(new Slice.Part(slice, shares)));
      }
    }
    return parts;
  }

  /** The prefixes that had traffic. The disk is read only if the user has named a time. */
  List<Sum> sums(Filters.Filter filter) {
    Map<Network, Slice> onDisk = new LinkedHashMap<>();
    if (filter.namesTime()) {
      stored(filter, (disk, from, to) -> disk.sums(filter::takes, from, to))
          .forEach(
              point ->
                  onDisk.put(requireNonNull(point.prefix()), Slice.of(point, filters.shift())));
    }
    List<Sum> sums = new ArrayList<>();
    for (Prefix.Row row : rows) {
      Slice earlier = onDisk.remove(row.network());
      if (filter.takes(row.network())
          && (earlier != null || !within(filter, row.slices()).isEmpty())) {
        Supplier<Slice> sum =
            () ->
                Slice.sum(
                    Stream.concat(Stream.ofNullable(earlier), within(filter, row.slices()).stream())
                        .toList());
        sums.add(new Sum(row.network(), row.owner(), row.isLocal(), sum));
      }
    }
    onDisk.forEach(
        (network, slice) ->
            sums.add(new Sum(network, filters.directory().ownerOf(network), false, () -> slice)));
    return sums;
  }

  private interface Query {
    List<StoredPoint> run(Archive archive, long from, long to);
  }

  private List<StoredPoint> stored(Filters.Filter filter, Query query) {
    return archive == null || filter.from() >= startOfMemory
        ? List.of()
        : query.run(
            archive,
            filters.realSecond(filter.from()),
            filters.realSecond(Math.min(filter.to(), startOfMemory)));
  }

  // A slice belongs to the time in which its middle lies. The newest may reach into the future.
  private List<Slice> within(Filters.Filter filter, List<Slice> slices) {
    double from =
        (double) (archive == null ? filter.from() : Math.max(filter.from(), startOfMemory)) / 1e9;
    double to = (double) filter.to() / 1e9;
    double now = (double) filters.now() / 1e9;
    return slices.stream()
        .filter(
            slice ->
                !slice.isAfter(to) && (slice.isAfter(from) || (slice.end > now && from <= now)))
        .toList();
  }
}
