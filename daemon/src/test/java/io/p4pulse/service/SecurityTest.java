package io.p4pulse.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.net.HostAndPort;
import io.grpc.Server;
import io.p4pulse.assembly.Catalogue;
import io.p4pulse.assembly.Connectors;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.config.RestartKeys;
import io.p4pulse.measure.WindowClock;
import io.p4pulse.measure.finecomb.Senders;
import io.p4pulse.measure.path.PeerException;
import io.p4pulse.peer.PeerClient;
import io.p4pulse.softswitch.TlsSwitch;
import io.p4pulse.target.ClientTls;
import io.p4pulse.target.Connector;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Identity;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.KeyStore;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SecurityTest {
  private static final String TOKEN = "a-token-of-some-length";
  private static final String SMALL = "\nrtt: {slots_per_stage: 64}\n";

  @TempDir static Path keys;

  private static Identity server;
  private static Identity client;

  @TempDir Path folder;

  @BeforeAll
  static void makeKeys() throws Exception {
    server = Identity.make(keys, "server");
    client = Identity.make(keys, "client");
  }

  @Test
  void httpHasTlsAndATokenThatAReloadRenews() throws Exception {
    Path token = Files.writeString(folder.resolve("token"), "\ufeff" + TOKEN + "\r\n");
    try (Daemon daemon =
        Daemon.run(
            folder,
            "http: {token_file: '%s', tls: {%s}}".formatted(token, server.yaml()) + SMALL)) {
      assertThat(daemon.output()).startsWith("Serving https://");
      assertThatThrownBy(() -> daemon.get("/-/healthy")).isInstanceOf(IOException.class);
      for (String path : List.of("/", "/metrics", "/api/v1/status", "/api/v1/rtt", "/-/reload")) {
        for (String wrong :
            List.of("", TOKEN, "Bearer ", "Bearer " + TOKEN + "x", "Basic " + TOKEN)) {
          assertThat(https(daemon, path, wrong).statusCode()).as(path + wrong).isEqualTo(401);
        }
      }
      assertThat(https(daemon, "/-/healthy", "").statusCode()).isEqualTo(200);
      assertThat(https(daemon, "/-/ready", "").body()).matches("the switch is (up|down)\n");
      assertThat(https(daemon, "/api/v1/status", "bearer " + TOKEN).body())
          .contains("switch")
          .doesNotContain(TOKEN);

      Files.writeString(token, "too short");
      assertThat(https(daemon, "/-/reload", "Bearer " + TOKEN).body())
          .contains("must contain one line")
          .doesNotContain("too short");
      Files.writeString(token, TOKEN + "2");
      assertThat(https(daemon, "/-/reload", "Bearer " + TOKEN).statusCode()).isEqualTo(200);
      assertThat(https(daemon, "/metrics", "Bearer " + TOKEN).statusCode()).isEqualTo(401);
      assertThat(https(daemon, "/metrics", "Bearer " + TOKEN + "2").statusCode()).isEqualTo(200);
    }
  }

  @Test
  void aRenewedCertificateIsServedAutomaticallyEvenWhileTheConfigIsRefused() throws Exception {
    Path certificate = Files.copy(client.certificate(), folder.resolve("own.crt"));
    Path key = Files.copy(client.key(), folder.resolve("own.key"));
    Path config =
        Files.writeString(
            folder.resolve("config"),
            "http: {tls: {certificate: '%s', key: '%s'}}".formatted(certificate, key) + SMALL);
    try (Daemon daemon = new Daemon("run", "--config", config, "--listen", "127.0.0.1:0")) {
      assertThatThrownBy(() -> https(daemon, "/-/healthy", "")).isInstanceOf(IOException.class);

      Files.writeString(config, "mistake: 1");
      Files.copy(server.certificate(), certificate, StandardCopyOption.REPLACE_EXISTING);
      Files.copy(server.key(), key, StandardCopyOption.REPLACE_EXISTING);

      Await.until(() -> catchThrowable(() -> https(daemon, "/-/healthy", "")), Objects::isNull);
    }
  }

  @Test
  void theSwitchAndThePeersMeetRenewedCertificatesOnTheirNextConnection() throws Exception {
    Server device = TlsSwitch.listen(server, client);
    String yaml =
        """
        switch: {kind: p4runtime, address: %d, tls: {ca: '%s', %s}}
        rodic: {flows: [{name: f, position: 1}]}
        peers: {tls: {ca: '%2$s', %s}}
        """;
    ConfigFile expired =
        parse(yaml.formatted(device.getPort(), client.certificate(), server.yaml(), client.yaml()));
    ConfigFile renewed =
        parse(yaml.formatted(device.getPort(), server.certificate(), client.yaml(), server.yaml()));
    Certificates running = Certificates.read(expired).renewable();
    Connector connector = Connectors.remote(expired.config(), running.toSwitch());
    try (Peering peering = new Peering(null, running.fromPeers());
        PeerClient caller = new PeerClient(Certificates.read(renewed).toPeers()::secure)) {
      peering.answerFrom(Catalogue.spanning(expired.config(), peering.wiring(WindowClock.still())));
      peering.listen(expired.config(), HostAndPort.fromParts("127.0.0.1", 0));
      assertThatThrownBy(() -> connector.connect(new DigestQueue()))
          .hasMessageContaining("cannot connect");
      assertThat(ask(caller, peering)).isEqualTo(PeerException.Kind.UNREACHABLE);

      running.renew(Certificates.read(renewed));

      assertThat(RestartKeys.between(expired.config(), renewed.config())).isEmpty();
      connector.connect(new DigestQueue()).close();
      Await.until(() -> ask(caller, peering), PeerException.Kind.UNKNOWN_NAME::equals);
    } finally {
      device.shutdownNow();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "false, server, false, '', true",
    "true, server, true, switch.test, true",
    "true, server, false, '', false",
    "false, client, false, '', false",
    "false, server, false, other.test, false"
  })
  void p4RuntimeChecksBothEnds(
      boolean isMutual, String trusted, boolean proves, String name, boolean connects)
      throws Exception {
    Server device = TlsSwitch.listen(server, isMutual ? client : null);
    String yaml =
        "switch: {kind: p4runtime, address: '127.0.0.1:%d', tls: {ca: '%s', server_name: %s, %s}}"
            .formatted(
                device.getPort(),
                keys.resolve(trusted + ".crt"),
                name,
                proves ? client.yaml() : "");
    ConfigFile file = ConfigFile.parse("f", yaml.getBytes(UTF_8));
    Connector connector = Connectors.remote(file.config(), new Secrets(file).forSwitch());
    try {
      Throwable failure = catchThrowable(() -> connector.connect(new DigestQueue()).close());
      if (connects) {
        assertThat(failure).isNull();
      } else {
        assertThat(failure).hasMessageStartingWith("cannot connect to 127.0.0.1");
      }
    } finally {
      device.shutdownNow();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "true, own, UNKNOWN_NAME",
    "false, none, UNKNOWN_NAME",
    "true, none, UNREACHABLE",
    "true, other, UNREACHABLE",
    "false, plain, UNREACHABLE"
  })
  void agentsCheckEachOther(boolean isMutual, String proof, PeerException.Kind outcome)
      throws Exception {
    ConfigFile upstream =
        parse(
            "switch: {kind: bmv2}\nrodic: {flows: [{name: f, position: 1}]}\npeers: {mutual: %s, tls: {ca: '%s', %s}}"
                .formatted(isMutual, client.certificate(), server.yaml()));
    String identity =
        proof.equals("own") ? client.yaml() : proof.equals("other") ? server.yaml() : "";
    ClientTls tls =
        new Secrets(parse("peers: {tls: {ca: '%s', %s}}".formatted(server.certificate(), identity)))
            .forPeerClient();

    try (Peering peering = new Peering(null, new Secrets(upstream).forPeerServer());
        PeerClient caller =
            proof.equals("plain") ? new PeerClient() : new PeerClient(tls::secure)) {
      peering.answerFrom(
          Catalogue.spanning(upstream.config(), peering.wiring(WindowClock.still())));
      peering.listen(upstream.config(), HostAndPort.fromParts("127.0.0.1", 0));

      assertThat(ask(caller, peering)).isEqualTo(outcome);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          http: {tls: {certificate: CRT}}            | http.tls.certificate: needs http.tls.key
          http: {tls: {certificate: KEY, key: KEY}}  | contains no PEM certificate
          http: {tls: {certificate: CRT, key: CRT}}  | contains no unencrypted PKCS #8 key
          http: {tls: {certificate: CRT, key: OTHER}} | is not the private key of
          http: {token_file: KEY}                    | must contain one line
          peers: {tls: {certificate: CRT, key: KEY}} | needs peers.tls.ca
          switch: {kind: tofino, tls: {ca: CRT}}     | only P4Runtime supports TLS
          switch: {kind: bmv2, tls: {ca: /no/ca}}    | cannot read /no/ca: no such file
          reports: {sink: kafka}                     | reports.kafka.servers: must be set
          """)
  void checkNamesABadSecretWithoutShowingIt(String yaml, String message) throws Exception {
    String text =
        yaml.replace("CRT", server.certificate().toString())
            .replace("KEY", server.key().toString())
            .replace("OTHER", client.key().toString());

    Cli run = Cli.run("check", "--config", Files.writeString(folder.resolve("config"), text));

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(message).doesNotContain(Files.readAllLines(server.key()).get(1));
  }

  private static ConfigFile parse(String yaml) throws ConfigException {
    return ConfigFile.parse("f", yaml.getBytes(UTF_8));
  }

  private static HttpResponse<String> https(Daemon daemon, String path, String authorization)
      throws Exception {
    KeyStore trusted = KeyStore.getInstance("PKCS12");
    trusted.load(null, null);
    trusted.setCertificateEntry("server", server.parsed());
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(trusted);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return HttpClient.newBuilder()
        .sslContext(context)
        .build()
        .send(
            HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + daemon.port() + path))
                .method(
                    path.equals("/-/reload") ? "POST" : "GET", HttpRequest.BodyPublishers.noBody())
                .header("Authorization", authorization)
                .build(),
            HttpResponse.BodyHandlers.ofString());
  }

  private static PeerException.Kind ask(PeerClient caller, Peering peering) {
    var reply =
        caller.askBuckets(
            HostAndPort.fromParts("127.0.0.1", peering.port()),
            new Senders.Request("l", Map.of(), 0));
    return ((PeerException) catchThrowable(reply::join).getCause()).kind();
  }
}
