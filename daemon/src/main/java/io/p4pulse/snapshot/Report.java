package io.p4pulse.snapshot;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The results of one measurement at one moment. The name is also the report's REST route and its
 * key in JSON.
 *
 * @param document the results, with complete lists; empty if the listing is a {@link View}
 * @param listing null if the report has no list of prefixes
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

  /** A copy with filtered and limited lists; see {@link Listing#select}. */
  public Report select(int limit, @Nullable String prefix) {
    return listing == null
        ? this
        : new Report(name, document.withAll(listing.select(limit, prefix)), metrics, series);
  }

  /**
   * A copy with the selection applied. Only a {@link View} uses the selection's time window and
   * sort order.
   */
  public Report select(Selection selection) {
    return listing instanceof View view
        ? new Report(name, view.select(selection), metrics, series)
        : select(selection.limit(), selection.prefix());
  }

  /**
   * The JSON value of the report. This is its document or, if a view has a list with the report's
   * name, only that list.
   */
  public Object body(Selection selection) {
    Document chosen = select(selection).document();
    return listing instanceof View ? chosen.fields().getOrDefault(name, chosen) : chosen;
  }
}
