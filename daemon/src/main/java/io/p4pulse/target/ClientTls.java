package io.p4pulse.target;

import io.grpc.netty.NettyChannelBuilder;
import io.netty.handler.ssl.SslContext;
import org.jspecify.annotations.Nullable;

/**
 * The TLS settings with which a gRPC client verifies its server and authenticates itself.
 *
 * @param serverName the name that the server's certificate must have, or null for the name of the
 *     host that is called
 */
public record ClientTls(SslContext context, @Nullable String serverName) {
  public NettyChannelBuilder secure(NettyChannelBuilder channel, String host) {
    return channel
        .useTransportSecurity()
        .sslContext(context)
        .overrideAuthority(
            serverName != null ? serverName : host.contains(":") ? "[" + host + "]" : host);
  }
}
