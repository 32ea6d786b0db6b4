package io.p4pulse.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.grpc.netty.GrpcSslContexts;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import io.p4pulse.config.Config;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.TlsSettings;
import io.p4pulse.config.YamlText;
import io.p4pulse.export.KafkaProperties;
import io.p4pulse.snapshot.FileErrors;
import io.p4pulse.target.ClientTls;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Reads the token, the TLS files and the Kafka properties that a config refers to. Error messages
 * never quote the secrets in these files.
 */
public final class Secrets {
  private static final int MAX_BYTES = 1 << 20;
  private static final int MIN_TOKEN_LENGTH = 16;

  private final ConfigFile file;

  public Secrets(ConfigFile file) {
    this.file = file;
  }

  /** Reads all the files in order to validate them, and returns the warnings. */
  public List<String> check() throws ConfigException {
    token();
    Certificates.read(file);
    if (file.config().reports().kafka().propertiesFile() == null) {
      return List.of();
    }
    KafkaProperties kafka = new KafkaProperties(kafkaProperties());
    List<String> errors = kafka.errors();
    if (!errors.isEmpty()) {
      throw new ConfigException(String.join("\n", kafkaMessages(errors)));
    }
    return kafkaMessages(kafka.warnings());
  }

  /** The files that a reload reads again. */
  List<Path> renewableFiles() {
    Config config = file.config();
    return Stream.concat(
            Stream.of(config.http().tokenFile()),
            Stream.of(config.http().tls(), config.device().tls(), config.peers().tls())
                .flatMap(tls -> Stream.of(tls.certificate(), tls.key(), tls.ca())))
        .filter(Objects::nonNull)
        .map(Path::of)
        .toList();
  }

  Optional<String> token() throws ConfigException {
    String path = file.config().http().tokenFile();
    if (path == null) {
      return Optional.empty();
    }
    String token = text(path, "http.token_file").strip();
    if (!token.matches("\\p{Graph}{" + MIN_TOKEN_LENGTH + ",4096}")) {
      throw file.lines()
          .error(
              "http.token_file",
              path
                  + " must contain one line of "
                  + MIN_TOKEN_LENGTH
                  + " to 4096 visible ASCII characters");
    }
    return Optional.of(token);
  }

  @Nullable SslContext forHttp() throws ConfigException {
    TlsSettings tls = file.config().http().tls();
    return tls.certificate() == null ? null : build(server(tls, "http.tls"), "http.tls");
  }

  public @Nullable ClientTls forSwitch() throws ConfigException {
    return client(file.config().device().tls(), "switch.tls");
  }

  @Nullable ClientTls forPeerClient() throws ConfigException {
    return client(file.config().peers().tls(), "peers.tls");
  }

  @Nullable SslContext forPeerServer() throws ConfigException {
    Config.Peers peers = file.config().peers();
    String ca = peers.tls().ca();
    if (peers.tls().certificate() == null || ca == null) {
      if (ca != null && Peering.needsServer(file.config())) {
        throw file.lines()
            .error(
                "peers.tls.certificate", "must be set, because other agents connect to this agent");
      }
      return null;
    }
    SslContextBuilder builder =
        server(peers.tls(), "peers.tls")
            .trustManager(certificates(ca, "peers.tls.ca"))
            .clientAuth(peers.mutual() ? ClientAuth.REQUIRE : ClientAuth.NONE);
    return build(GrpcSslContexts.configure(builder, SslProvider.JDK), "peers.tls");
  }

  Properties kafkaProperties() throws ConfigException {
    String key = "reports.kafka.properties_file";
    String path = file.config().reports().kafka().propertiesFile();
    Properties properties = new Properties();
    try {
      properties.load(new StringReader(path == null ? "" : text(path, key)));
    } catch (IOException | IllegalArgumentException e) {
      throw file.lines().error(key, path + " is not a properties file");
    }
    return properties;
  }

  private List<String> kafkaMessages(List<String> problems) {
    return problems.stream()
        .map(
            problem ->
                String.valueOf(
                    file.lines().error("reports.kafka.properties_file", problem).getMessage()))
        .toList();
  }

  private @Nullable ClientTls client(TlsSettings tls, String key) throws ConfigException {
    String ca = tls.ca();
    if (ca == null) {
      return null;
    }
    SslContextBuilder builder =
        SslContextBuilder.forClient().trustManager(certificates(ca, key + ".ca"));
    if (tls.certificate() != null) {
      withIdentity(tls, key, builder::keyManager);
    }
    return new ClientTls(
        build(GrpcSslContexts.configure(builder, SslProvider.JDK), key), tls.serverName());
  }

  private SslContextBuilder server(TlsSettings tls, String key) throws ConfigException {
    return withIdentity(tls, key, SslContextBuilder::forServer);
  }

  private SslContextBuilder withIdentity(
      TlsSettings tls, String key, BiFunction<InputStream, InputStream, SslContextBuilder> use)
      throws ConfigException {
    InputStream chain = certificates(requireNonNull(tls.certificate()), key + ".certificate");
    String path = requireNonNull(tls.key());
    String pem = text(path, key + ".key");
    try {
      SslContextBuilder builder = use.apply(chain, new ByteArrayInputStream(pem.getBytes(UTF_8)));
      if (KeyPairs.differ(certificates(tls.certificate(), key + ".certificate"), pem)) {
        throw file.lines()
            .error(key + ".key", path + " is not the private key of " + tls.certificate());
      }
      return builder;
    } catch (IllegalArgumentException e) {
      throw file.lines()
          .error(
              key + ".key",
              path
                  + " contains no unencrypted PKCS #8 key; convert the key with `openssl pkcs8"
                  + " -topk8 -nocrypt`");
    }
  }

  private InputStream certificates(String path, String key) throws ConfigException {
    byte[] pem = text(path, key).getBytes(UTF_8);
    try {
      var factory = CertificateFactory.getInstance("X.509");
      if (!factory.generateCertificates(new ByteArrayInputStream(pem)).isEmpty()) {
        return new ByteArrayInputStream(pem);
      }
    } catch (CertificateException e) {
      // This is reported below, in the same way as a file without a certificate.
    }
    throw file.lines().error(key, path + " contains no PEM certificate");
  }

  private SslContext build(SslContextBuilder builder, String key) throws ConfigException {
    try {
      return builder.protocols("TLSv1.3", "TLSv1.2").build();
    } catch (SSLException e) {
      throw file.lines().error(key, "cannot be set up: " + e.getMessage());
    }
  }

  private String text(String path, String key) throws ConfigException {
    try (InputStream in = Files.newInputStream(Path.of(path))) {
      return YamlText.decode(in.readNBytes(MAX_BYTES));
    } catch (IOException e) {
      throw file.lines().error(key, "cannot read " + path + ": " + FileErrors.describe(e));
    } catch (InvalidPathException e) {
      throw file.lines().error(key, "is not a path");
    }
  }
}
