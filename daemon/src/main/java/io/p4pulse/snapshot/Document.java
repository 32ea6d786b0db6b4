package io.p4pulse.snapshot;

import com.google.common.collect.Lists;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An immutable JSON object. Values are strings, numbers, booleans, documents and lists of them. */
public final class Document {
  public static final Document EMPTY = new Document(Map.of());

  private final Map<String, Object> fields;

  private Document(Map<String, Object> fields) {
    this.fields = Collections.unmodifiableMap(fields);
  }

  /** A copy with one more field. A null value leaves the field out. */
  public Document with(String name, @Nullable Object value) {
    if (value == null) {
      return this;
    }
    Map<String, Object> more = new LinkedHashMap<>(fields);
    more.put(name, value instanceof List<?> list ? List.copyOf(list) : value);
    return new Document(more);
  }

  /** A copy with a list whose items are made when they are read. Most never are. */
  public <T> Document withEach(String name, List<T> sources, Function<T, Document> describe) {
    Map<String, Object> more = new LinkedHashMap<>(fields);
    more.put(name, Lists.transform(List.copyOf(sources), describe::apply));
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
