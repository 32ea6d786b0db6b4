package io.p4pulse.service;

import io.netty.handler.ssl.SslContext;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.ConfigFile;
import io.p4pulse.target.ClientTls;
import org.jspecify.annotations.Nullable;

/** The daemon's four uses of TLS. Each is null where the config asks for plain text. */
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
   * The same, in a form that {@link #renew} can change under the servers and clients that hold it.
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
