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
 * What the HTTP server guards, and how.
 *
 * @param token gives the bearer token that is demanded now, if any
 * @param reload starts one; its result is why it failed, if it did
 * @param onScrape runs when an answer of /metrics is ready, before it is sent
 */
public record Control(
    @Nullable SslContext tls,
    Supplier<Optional<String>> token,
    @Nullable Supplier<CompletableFuture<Optional<String>>> reload,
    Runnable onScrape) {
  /** Plain HTTP, open to all, with no config to reload. */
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
