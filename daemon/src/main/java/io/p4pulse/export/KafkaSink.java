package io.p4pulse.export;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.serialization.StringSerializer;
import org.jspecify.annotations.Nullable;

/**
 * Sends each report to Kafka as one record, at least once. All records have the same key, so Kafka
 * keeps them in order.
 */
public final class KafkaSink implements Sink {
  private final Properties properties = new Properties();
  private final String topic;
  private final String key;
  private @Nullable Producer<String, String> producer;

  /**
   * {@code further} holds additional properties for the Kafka producer, such as those for TLS and
   * SASL.
   */
  public KafkaSink(List<String> servers, String topic, String key, Properties further) {
    this.topic = topic;
    this.key = key;
    properties.put("buffer.memory", "4194304");
    properties.put("max.block.ms", "10000");
    properties.put("enable.metrics.push", "false");
    properties.putAll(further);
    properties.put("bootstrap.servers", String.join(",", servers));
    properties.put("acks", "all");
  }

  @Override
  public void write(List<String> lines) throws IOException, InterruptedException {
    try {
      Producer<String, String> open = producer;
      if (open == null) {
        List<String> errors = new KafkaProperties(properties).errors();
        if (!errors.isEmpty()) {
          throw new IOException(
              "cannot send reports to Kafka: the producer refuses its properties ("
                  + String.join("; ", errors)
                  + ")");
        }
        allowTokenEndpoint();
        open = new KafkaProducer<>(properties, new StringSerializer(), new StringSerializer());
        producer = open;
      }
      List<Future<RecordMetadata>> sent = new ArrayList<>();
      for (String line : lines) {
        Future<RecordMetadata> outcome = open.send(new ProducerRecord<>(topic, key, line));
        // Without a broker, each send blocks until it times out, so the batch stops at the first
        // failure.
        if (outcome.isDone()) {
          outcome.get();
        }
        sent.add(outcome);
      }
      for (Future<RecordMetadata> outcome : sent) {
        outcome.get();
      }
    } catch (ExecutionException | RuntimeException | LinkageError e) {
      boolean isSetUp = producer != null;
      close();
      throw new IOException("cannot send reports to Kafka: " + reason(e, isSetUp), e);
    }
  }

  @Override
  public void close() {
    if (producer != null) {
      producer.close(Duration.ZERO);
      producer = null;
    }
  }

  // Kafka calls only the token endpoints that a system property lists, to protect against untrusted
  // properties. These properties come from the operator, so their endpoint is allowed.
  private void allowTokenEndpoint() {
    String endpoint = properties.getProperty("sasl.oauthbearer.token.endpoint.url");
    if (endpoint != null) {
      System.getProperties()
          .putIfAbsent("org.apache.kafka.sasl.oauthbearer.allowed.urls", endpoint.strip());
    }
  }

  // Kafka's errors about its properties quote the values, which may include a password, so those
  // messages are not shown.
  private static String reason(Throwable failure, boolean isSetUp) {
    Throwable cause = Throwables.getRootCause(failure);
    boolean isAboutServers =
        cause instanceof ConfigException
            && String.valueOf(cause.getMessage()).contains("bootstrap");
    return isSetUp || isAboutServers
        ? String.valueOf(cause.getMessage())
        : "the producer refuses its properties (" + cause.getClass().getSimpleName() + ")";
  }
}
