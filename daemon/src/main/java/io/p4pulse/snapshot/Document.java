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

  /** A copy that has a form for terminals too, rendered from the same source as its fields. */
  @Internal
  public Document withText(Supplier<String> rendering) {
    return new Document(fields, rendering);
  }

  /** That form, or else the fields as they are. */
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

  /** A copy with a list whose items are made when they are read. Most never are. */
  public <T> Document withEach(String name, List<T> sources, Function<T, Document> describe) {
    Map<String, Object> more = new LinkedHashMap<>(fields);
    more.put(name, new Described<>(List.copyOf(sources), describe));
    return new Document(more);
  }

  public Document withAll(Document other) {
    Map<String, Object> more = new LinkedHashMap<>(fields);
    more.putAll(other.fields);
    return new Document(more);
  }

  /** The documents in a field that holds a list. None if there is no such field. */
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
    return list instanceof Described ? list : List.copyOf(list);
  }

  /** A list whose items are made when they are read. */
  private static final class Described<T> extends AbstractList<Document> {
    private final List<T> sources;
    private final Function<T, Document> describe;

    Described(List<T> sources, Function<T, Document> describe) {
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

  /** For many fields at once, which {@link #with} would copy again and again. */
  public static Builder builder() {
    return new Builder();
  }

  /** It must not be used after {@link #build}. */
  public static final class Builder {
    private final Map<String, Object> fields = new LinkedHashMap<>();

    private Builder() {}

    /** Takes no list. A null value leaves the field out. */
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
