package io.p4pulse.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.Base64;
import java.util.stream.Stream;

/** A key with a self-signed certificate for 127.0.0.1 and switch.test, as PEM files. */
public record Identity(Path certificate, Path key, Certificate parsed) {
  private static final String PASSWORD = "unused";

  public static Identity make(Path folder, String name) throws Exception {
    Path store = folder.resolve(name + ".p12");
    String options =
        "-J-XX:TieredStopAtLevel=1 -genkeypair -keyalg EC -alias own -ext"
            + " san=ip:127.0.0.1,dns:switch.test";
    Tools.run(
        "",
        Stream.concat(
                Stream.of(
                    Path.of(System.getProperty("java.home"), "bin", "keytool"),
                    "-keystore",
                    store,
                    "-storepass",
                    PASSWORD,
                    "-dname",
                    "CN=" + name),
                Stream.of(options.split(" ")))
            .toArray());
    KeyStore keys = KeyStore.getInstance(store.toFile(), PASSWORD.toCharArray());
    Certificate certificate = keys.getCertificate("own");
    return new Identity(
        pem(folder.resolve(name + ".crt"), "CERTIFICATE", certificate.getEncoded()),
        pem(
            folder.resolve(name + ".key"),
            "PRIVATE KEY",
            keys.getKey("own", PASSWORD.toCharArray()).getEncoded()),
        certificate);
  }

  /** The config keys that name this identity in a {@code tls} section. */
  public String yaml() {
    return "certificate: '" + certificate + "', key: '" + key + "'";
  }

  private static Path pem(Path file, String kind, byte[] bytes) throws IOException {
    String body = Base64.getMimeEncoder().encodeToString(bytes);
    return Files.writeString(
        file, "-----BEGIN %s-----\n%s\n-----END %1$s-----\n".formatted(kind, body));
  }
}
