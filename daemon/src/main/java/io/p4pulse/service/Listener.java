package io.p4pulse.service;

import com.google.common.base.Throwables;
import com.google.common.net.HostAndPort;
import io.p4pulse.export.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;

/** Opens a server on an address that the user has configured. */
@FunctionalInterface
public interface Listener<T> {
  T open(InetSocketAddress address) throws IOException;

  /**
   * Opens the server. If that fails, the message names {@code setting}, the option or config key
   * with which the user can choose another address.
   */
  static <T> T on(HostAndPort address, String setting, Listener<T> listener) throws CommandFailure {
    InetSocketAddress resolved = new InetSocketAddress(address.getHost(), address.getPort());
    String reason = "unknown host";
    if (!resolved.isUnresolved()) {
      try {
        return listener.open(resolved);
      } catch (IOException e) {
        reason = Throwables.getRootCause(e).getMessage();
      }
    }
    throw new CommandFailure(
        "cannot listen on " + address + ": " + reason + "; choose another address with " + setting);
  }

  /**
   * Returns the startup message. It shows the port that was bound, which differs from the requested
   * port if that is 0.
   */
  static String announcement(HostAndPort asked, HttpServer http, boolean isSecure) {
    String url =
        (isSecure ? "https://" : "http://") + HostAndPort.fromParts(asked.getHost(), http.port());
    return "Serving " + url + "/ (Prometheus: " + url + "/metrics)";
  }
}
