package io.p4pulse.softswitch;

import io.grpc.Server;
import io.grpc.TlsServerCredentials;
import io.grpc.netty.NettyServerBuilder;
import io.p4pulse.testing.Identity;
import java.io.IOException;
import java.net.InetSocketAddress;

/** Serves the software switch over TLS. */
public final class TlsSwitch {
  private TlsSwitch() {}

  /** Starts the server. If a client is given, the server requires that client's certificate. */
  public static Server listen(Identity own, Identity client) throws IOException {
    var credentials =
        TlsServerCredentials.newBuilder()
            .keyManager(own.certificate().toFile(), own.key().toFile());
    if (client != null) {
      credentials
          .trustManager(client.certificate().toFile())
          .clientAuth(TlsServerCredentials.ClientAuth.REQUIRE);
    }
    return NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0), credentials.build())
        .addService(new P4RuntimeService(new SoftSwitch(0)))
        .build()
        .start();
  }
}
