package io.p4pulse.snapshot;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one measurement knows at one moment. Its name is its route and its key in JSON.
 *
 * @param document with its lists in full; empty if the listing is a {@link View}
 * @param listing null if it lists no prefixes
 */
public record Report(
    String name,
    Document document,
    List<Metric> metrics,
    List<Series> series,
    @Nullable Listing listing) {
  public Report {
    metrics = List.copyOf(metrics);
    series = List.copyOf(series);
  }

  public Report(String name, Document document, List<Metric> metrics, List<Series> series) {
    this(name, document, metrics, series, null);
  }

  /** The report of a measurement that the config turns off. */
  public static Report disabled(String name) {
    return new Report(name, Document.EMPTY.with("enabled", false), List.of(), List.of());
  }

  /** The same report with its lists cut down; see {@link Listing#select}. */
  public Report select(int limit, @Nullable String prefix) {
    return listing == null
        ? this
        : new Report(name, document.withAll(listing.select(limit, prefix)), metrics, series);
  }

  /** The same for any selection. Only a {@link View} heeds its window and its order. */
  public Report select(Selection selection) {
    return listing instanceof View view
        ? new Report(name, view.select(selection), metrics, series)
        : select(selection.limit(), selection.prefix());
  }

  /** What JSON has under its name: a document, or the list that a view has under that name. */
  public Object body(Selection selection) {
    Document chosen = select(selection).document();
    return listing instanceof View ? chosen.fields().getOrDefault(name, chosen) : chosen;
  }
}
