package io.p4pulse.config;

import com.google.common.net.HostAndPort;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.Pattern;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@code reports} section of the config.
 *
 * @param source the name of this agent in its reports; null means the host name
 */
public record ReportSettings(
    Kind sink, @Nullable String source, @Valid RotatingFile file, @Valid Kafka kafka) {
  static final ReportSettings DEFAULT =
      new ReportSettings(
          Kind.FILE, null, new RotatingFile(null, 10, 5), new Kafka(List.of(), "p4pulse", null));

  static final ReportSettings NONE =
      new ReportSettings(Kind.NONE, null, DEFAULT.file(), DEFAULT.kafka());

  /** The destinations to which reports can be written. */
  public enum Kind {
    FILE,
    KAFKA,
    NONE
  }

  /** The settings of the file sink. A null directory means the state directory. */
  public record RotatingFile(
      @Nullable String directory, @Min(1) int megabytes, @Min(1) @Max(1000) int files) {}

  /**
   * The settings of the Kafka sink. The properties file configures the producer, and may contain
   * secrets.
   */
  public record Kafka(
      List<HostAndPort> servers,
      @Pattern(regexp = "[\\w.-]{1,249}", message = "is not a valid Kafka topic name") String topic,
      @Nullable String propertiesFile) {
    public Kafka {
      servers = List.copyOf(servers);
    }
  }
}
