package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.ssl.SslContext;
import java.security.MessageDigest;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The HTTP server's security settings, and its callbacks into the daemon.
 *
 * @param token returns the bearer token that clients must currently send, if one is required
 * @param reload starts a reload of the config; the result is the reason if the reload failed
 * @param onScrape runs when a response to /metrics is ready, before it is sent
 */
public record Control(
    @Nullable SslContext tls,
    Supplier<Optional<String>> token,
    @Nullable Supplier<CompletableFuture<Optional<String>>> reload,
    Runnable onScrape) {
  /** Plain HTTP without a token, and with no config to reload. */
  public static final Control NONE = new Control(null, Optional::empty, null);

  public Control(
      @Nullable SslContext tls,
      Supplier<Optional<String>> token,
      @Nullable Supplier<CompletableFuture<Optional<String>>> reload) {
    this(tls, token, reload, () -> {});
  }

  boolean admits(@Nullable String authorization) {
    String given = Objects.toString(authorization, "").replaceFirst("(?i)^bearer +|^.*", "");
    return token
        .get()
        .map(wanted -> MessageDigest.isEqual(given.getBytes(UTF_8), wanted.getBytes(UTF_8)))
        .orElse(true);
  }
}
