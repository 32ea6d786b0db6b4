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
 * What a reader wants of a report.
 *
 * @param limit the rows of each list
 * @param prefix keeps what overlaps it; null keeps all
 * @param window how far back to look; null for the report's own default
 * @param sortField the field to sort by: that of {@code sort}, or else another counter
 * @param owner keeps what has this name or AS number; null keeps all
 * @param from the start of the time to look at, in place of the window
 * @param to its end; null for now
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
  // What is meant as an address, although it may be mistyped.
  private static final Pattern ADDRESS =
      Pattern.compile("|[0-9]+[./][0-9./]*|[0-9a-fA-F]*:[0-9a-fA-F:./]*");

  /** Everything, in the usual order. */
  public static final Selection ALL = new Selection(Integer.MAX_VALUE, null, null, Sort.RTT);

  public Selection(int limit, @Nullable String prefix, @Nullable Duration window, Sort sort) {
    this(limit, prefix, window, sort, sort.field(), null, null, null);
  }

  /** The same, narrowed to a prefix or an address, or else to a name or an AS number. */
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

  /** What it is narrowed to, as the reader has written it. */
  @Internal
  public @Nullable String subject() {
    return prefix != null ? prefix : owner;
  }

  /**
   * The same, sorted by the RTT or by one of these counters, as a user has named it. The message of
   * the exception follows that text.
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

    /** By this figure, and then by packets. It looks each figure up once. */
    public List<Document> sorted(List<Document> rows) {
      return Ranking.highestFirst(rows, field);
    }

    /** The message of the exception follows the text. */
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

  /** The same, but a row becomes a document only when it is read. */
  @Internal
  public <T> Document listed(String name, List<T> rows, Function<T, Document> describe) {
    return Document.EMPTY
        .with("matching_" + name, rows.size())
        .withEach(name, rows.subList(0, Math.min(limit, rows.size())), describe);
  }

  /** The first of some rows as a field, beside the count of all. */
  public Document listed(String name, List<Document> rows) {
    return Document.EMPTY
        .with("matching_" + name, rows.size())
        .with(name, rows.subList(0, Math.min(limit, rows.size())));
  }
}
