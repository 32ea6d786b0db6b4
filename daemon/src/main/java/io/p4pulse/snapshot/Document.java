package io.p4pulse.snapshot;

import io.p4pulse.Internal;
import java.util.AbstractList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An immutable JSON object. Values are strings, numbers, booleans, documents and lists of them. */
public final class Document {
  public static final Document EMPTY = new Document(Map.of());

  private final Map<String, Object> fields;
  private final @Nullable Supplier<String> text;

  private Document(Map<String, Object> fields) {
    this(fields, null);
  }

  private Document(Map<String, Object> fields, @Nullable Supplier<String> text) {
    this.fields = Collections.unmodifiableMap(fields);
    this.text = text;
  }

  /**
   * A copy that also has a text form for the terminal. The text is rendered from the same source as
   * the fields.
   */
  @Internal
  public Document withText(Supplier<String> rendering) {
    return new Document(fields, rendering);
  }

  /** The text form that {@link #withText} set, or else the unformatted fields. */
  @Internal
  public String text() {
    return text == null ? fields + "\n" : text.get();
  }

  /** A copy with one more field. A null value leaves the field out. */
  public Document with(String name, @Nullable Object value) {
    if (value == null) {
      return this;
    }
    Map<String, Object> more = new LinkedHashMap<>(fields);
    more.put(name, value instanceof List<?> list ? immutable(list) : value);
    return new Document(more);
  }

  /**
   * A copy with a list field whose items are created only when they are read, because most items
   * are never read.
   */
  public <T> Document withEach(String name, List<T> sources, Function<T, Document> describe) {
    Map<String, Object> more = new LinkedHashMap<>(fields);
    more.put(name, new LazyList<>(List.copyOf(sources), describe));
    return new Document(more);
  }

  public Document withAll(Document other) {
    Map<String, Object> more = new LinkedHashMap<>(fields);
    more.putAll(other.fields);
    return new Document(more);
  }

  /** The documents in a list field, or an empty list if there is no such field. */
  public List<Document> list(String name) {
    return fields.get(name) instanceof List<?> items
        ? items.stream().map(Document.class::cast).toList()
        : List.of();
  }

  /** The number in a field, if it holds one. */
  public OptionalDouble number(String name) {
    return fields.get(name) instanceof Number value
        ? OptionalDouble.of(value.doubleValue())
        : OptionalDouble.empty();
  }

  /** The fields, in the order they were added. */
  public Map<String, Object> fields() {
    return fields;
  }

  private static List<?> immutable(List<?> list) {
    return list instanceof LazyList ? list : List.copyOf(list);
  }

  /** A list whose items are made when they are read. */
  private static final class LazyList<T> extends AbstractList<Document> {
    private final List<T> sources;
    private final Function<T, Document> describe;

    LazyList(List<T> sources, Function<T, Document> describe) {
      this.sources = sources;
      this.describe = describe;
    }

    @Override
    public Document get(int index) {
      return describe.apply(sources.get(index));
    }

    @Override
    public int size() {
      return sources.size();
    }
  }

  /**
   * Returns a builder, which adds many fields faster than {@link #with}, because that method copies
   * the document each time.
   */
  public static Builder builder() {
    return new Builder();
  }

  /** Builds a document. A builder must not be used after {@link #build}. */
  public static final class Builder {
    private final Map<String, Object> fields = new LinkedHashMap<>();

    private Builder() {}

    /** Adds a field, whose value must not be a list. A null value leaves the field out. */
    public Builder with(String name, @Nullable Object value) {
      if (value != null) {
        fields.put(name, value);
      }
      return this;
    }

    public Document build() {
      return new Document(fields);
    }
  }
}
