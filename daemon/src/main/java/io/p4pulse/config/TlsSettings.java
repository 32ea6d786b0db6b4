package io.p4pulse.config;

import org.jspecify.annotations.Nullable;

/**
 * A {@code tls} section. Every value except the server name is the path of a PEM file.
 *
 * @param ca the trusted CA certificates, against which the other end's certificate is verified
 * @param serverName the name that the server's certificate must have, if it differs from the
 *     server's address
 */
public record TlsSettings(
    @Nullable String certificate,
    @Nullable String key,
    @Nullable String ca,
    @Nullable String serverName) {
  static final TlsSettings NONE = new TlsSettings(null, null, null, null);
}
