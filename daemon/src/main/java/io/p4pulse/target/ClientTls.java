package io.p4pulse.target;

import io.grpc.netty.NettyChannelBuilder;
import io.netty.handler.ssl.SslContext;
import org.jspecify.annotations.Nullable;

/**
 * How a gRPC client checks its server, and proves itself.
 *
 * @param serverName what the server's certificate must name; null is the host that is called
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
