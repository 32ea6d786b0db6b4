package io.p4pulse.service;

import io.netty.handler.ssl.SslContext;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.target.ClientTls;
import org.jspecify.annotations.Nullable;

/**
 * The TLS contexts of the daemon's four kinds of connection. A context is null if the config does
 * not enable TLS for that kind.
 */
record Certificates(
    @Nullable SslContext http,
    @Nullable ClientTls toSwitch,
    @Nullable ClientTls toPeers,
    @Nullable SslContext fromPeers) {
  static Certificates read(ConfigFile file) throws ConfigException {
    Secrets secrets = new Secrets(file);
    return new Certificates(
        secrets.forHttp(), secrets.forSwitch(), secrets.forPeerClient(), secrets.forPeerServer());
  }

  /**
   * Returns a copy whose certificates {@link #renew} can replace while servers and clients are
   * using it.
   */
  Certificates renewable() {
    return new Certificates(
        renewable(http), renewable(toSwitch), renewable(toPeers), renewable(fromPeers));
  }

  void renew(Certificates next) {
    renew(http, next.http);
    renew(contextOf(toSwitch), contextOf(next.toSwitch));
    renew(contextOf(toPeers), contextOf(next.toPeers));
    renew(fromPeers, next.fromPeers);
  }

  private static void renew(@Nullable SslContext running, @Nullable SslContext next) {
    if (running instanceof RenewableContext renewable && next != null) {
      renewable.renew(next);
    }
  }

  private static @Nullable SslContext renewable(@Nullable SslContext context) {
    return context == null ? null : new RenewableContext(context);
  }

  private static @Nullable ClientTls renewable(@Nullable ClientTls tls) {
    return tls == null
        ? null
        : new ClientTls(new RenewableContext(tls.context()), tls.serverName());
  }

  private static @Nullable SslContext contextOf(@Nullable ClientTls tls) {
    return tls == null ? null : tls.context();
  }
}
