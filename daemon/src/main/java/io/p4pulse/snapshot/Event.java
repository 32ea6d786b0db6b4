package io.p4pulse.snapshot;

import java.time.Instant;
import java.util.function.Supplier;

/**
 * One report for the sink.
 *
 * @param fields asked for on the sink's thread, so that the agent's does not pay for them
 */
public record Event(String kind, Instant time, Supplier<Document> fields) {
  public static Event now(String kind, Supplier<Document> fields) {
    return new Event(kind, Instant.now(), fields);
  }
}
