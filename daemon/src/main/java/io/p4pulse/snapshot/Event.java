package io.p4pulse.snapshot;

import java.time.Instant;
import java.util.function.Supplier;

/**
 * One report for the sink, which is a file or a Kafka topic.
 *
 * @param fields called on the sink's thread, so that building the fields does not delay the agent's
 *     thread
 */
public record Event(String kind, Instant time, Supplier<Document> fields) {
  public static Event now(String kind, Supplier<Document> fields) {
    return new Event(kind, Instant.now(), fields);
  }
}
