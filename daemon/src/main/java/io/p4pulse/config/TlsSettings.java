package io.p4pulse.config;

import org.jspecify.annotations.Nullable;

/**
 * A {@code tls} section. Each value but the name is the path of a PEM file.
 *
 * @param ca the certificates that the other end's must lead to
 * @param serverName what a server's certificate must name, if not its address
 */
public record TlsSettings(
    @Nullable String certificate,
    @Nullable String key,
    @Nullable String ca,
    @Nullable String serverName) {
  static final TlsSettings NONE = new TlsSettings(null, null, null, null);
}
