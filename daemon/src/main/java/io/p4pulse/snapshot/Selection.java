package io.p4pulse.snapshot;

import io.p4pulse.Internal;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The filters, time range, sort order and limit that a client requests for a report.
 *
 * @param limit the maximum number of rows in each list
 * @param prefix keeps only what overlaps this prefix; null keeps everything
 * @param window how far back to look; null for the report's own default
 * @param sortField the field to sort by, which is the field of {@code sort} or another counter
 * @param owner keeps only what has this name or AS number; null keeps everything
 * @param from the start of the time range, which replaces the window
 * @param to the end of the time range; null for the present
 */
public record Selection(
    int limit,
    @Nullable String prefix,
    @Nullable Duration window,
    Sort sort,
    String sortField,
    @Nullable String owner,
    @Nullable Instant from,
    @Nullable Instant to) {
  // Matches text that looks like an address or a prefix, even if it is not a valid one.
  private static final Pattern ADDRESS =
      Pattern.compile("|[0-9]+[./][0-9./]*|[0-9a-fA-F]*:[0-9a-fA-F:./]*");

  /** Selects everything, in the default order. */
  public static final Selection ALL = new Selection(Integer.MAX_VALUE, null, null, Sort.RTT);

  public Selection(int limit, @Nullable String prefix, @Nullable Duration window, Sort sort) {
    this(limit, prefix, window, sort, sort.field(), null, null, null);
  }

  /** A copy that is filtered by the text, which is a prefix, an address, a name or an AS number. */
  @Internal
  public Selection narrowedTo(String text) {
    return ADDRESS.matcher(text.strip()).matches()
        ? new Selection(limit, text, window, sort, sortField, owner, from, to)
        : ownedBy(text);
  }

  @Internal
  public Selection ownedBy(String nameOrAsNumber) {
    return new Selection(limit, prefix, window, sort, sortField, nameOrAsNumber, from, to);
  }

  @Internal
  public Selection between(@Nullable Instant start, @Nullable Instant end) {
    return new Selection(limit, prefix, window, sort, sortField, owner, start, end);
  }

  /** The prefix, name or AS number that the selection is filtered by, as the user wrote it. */
  @Internal
  public @Nullable String subject() {
    return prefix != null ? prefix : owner;
  }

  /**
   * A copy that is sorted by the field that the user named, which must be the RTT or one of these
   * counters. For any other text, the exception's message is written to follow the quoted text.
   */
  @Internal
  public Selection sortedBy(String text, List<String> counters) {
    Optional<Sort> common = Sort.find(text);
    if (common.isPresent()) {
      return new Selection(
          limit, prefix, window, common.get(), common.get().field(), owner, from, to);
    }
    String counter = text.toLowerCase(Locale.ROOT);
    if (!counters.contains(counter)) {
      int last = counters.size() - 1;
      throw new IllegalArgumentException(
          "is not rtt, "
              + String.join(", ", counters.subList(0, last))
              + " or "
              + counters.get(last));
    }
    return new Selection(limit, prefix, window, Sort.RTT, counter, owner, from, to);
  }

  /** The figure by which prefixes, servers and connections are listed, highest first. */
  public enum Sort {
    RTT("rtt_seconds"),
    PACKETS("packets"),
    RETRANSMITTED("retransmitted"),
    REORDERED("reordered"),
    UNANSWERED("unanswered");

    private final String field;

    Sort(String field) {
      this.field = field;
    }

    public String field() {
      return field;
    }

    /** Rows without the figure come last. */
    public Comparator<Document> order() {
      return Comparator.comparingDouble((Document row) -> -row.number(field).orElse(-1));
    }

    /** Sorts by this figure, and then by packets. Each row's figure is looked up only once. */
    public List<Document> sorted(List<Document> rows) {
      return Ranking.highestFirst(rows, field);
    }

    /**
     * Parses a sort order. For invalid text, the exception's message is written to follow the
     * quoted text.
     */
    public static Sort parse(String text) {
      return find(text)
          .orElseThrow(
              () ->
                  new IllegalArgumentException(
                      "is not rtt, packets, retransmitted, reordered or unanswered"));
    }

    private static Optional<Sort> find(String text) {
      return Stream.of(values())
          .filter(each -> each.name().equalsIgnoreCase(text) || each.field.equals(text))
          .findFirst();
    }
  }

  /** Like {@link #listed(String, List)}, but converts a row to a document only when it is read. */
  @Internal
  public <T> Document listed(String name, List<T> rows, Function<T, Document> describe) {
    return Document.EMPTY
        .with("matching_" + name, rows.size())
        .withEach(name, rows.subList(0, Math.min(limit, rows.size())), describe);
  }

  /**
   * A document with the first {@code limit} rows in the field {@code name}, and the number of all
   * rows in {@code matching_<name>}.
   */
  public Document listed(String name, List<Document> rows) {
    return Document.EMPTY
        .with("matching_" + name, rows.size())
        .with(name, rows.subList(0, Math.min(limit, rows.size())));
  }
}
