package io.p4pulse.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import com.google.common.primitives.Longs;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDomainDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.unix.DomainDatagramPacket;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Tells systemd that the daemon is ready, alive or stopping. Outside a systemd unit, this class
 * does nothing.
 */
@SuppressWarnings("FutureReturnValueIgnored") // systemd's own timeouts detect a lost message.
final class Systemd implements AutoCloseable {
  private static final long MAX_HEARTBEAT_NANOS = Duration.ofSeconds(5).toNanos();

  private final @Nullable Channel channel;
  private final DomainSocketAddress manager;
  private final long heartbeatNanos;
  private long lastHeartbeat;
  private String lastStatus = "";

  Systemd(Map<String, String> environment) throws CommandFailure {
    String socket = environment.getOrDefault("NOTIFY_SOCKET", "");
    manager = new DomainSocketAddress(socket.replaceFirst("^@", "\0"));
    channel = socket.isEmpty() ? null : open();
    Long micros = Longs.tryParse(environment.getOrDefault("WATCHDOG_USEC", ""));
    heartbeatNanos =
        micros == null ? Long.MAX_VALUE : Math.min(MAX_HEARTBEAT_NANOS, micros * 1000 / 4);
    lastHeartbeat = System.nanoTime();
  }

  void ready() {
    send("READY=1");
  }

  /**
   * Feeds the watchdog and updates the status line. Only the agent's loop calls this method, so
   * that the watchdog fires if that loop hangs.
   */
  void heartbeat(String status) {
    if (System.nanoTime() - lastHeartbeat >= heartbeatNanos) {
      lastHeartbeat = System.nanoTime();
      send("WATCHDOG=1");
    }
    if (!status.equals(lastStatus)) {
      lastStatus = status;
      // The status may quote a server, and a line break in it could inject another notification.
      send("STATUS=" + Ascii.truncate(status, 200, "...").replaceAll("\\p{Cc}", " "));
    }
  }

  @Override
  public void close() {
    if (channel != null) {
      // Wait for the write, because an event loop that shuts down closes its channels before it
      // runs its queued tasks.
      write(channel, "STOPPING=1").awaitUninterruptibly(1, TimeUnit.SECONDS);
      channel
          .eventLoop()
          .parent()
          .shutdownGracefully(0, 1, TimeUnit.SECONDS)
          .awaitUninterruptibly();
    }
  }

  private static Channel open() throws CommandFailure {
    if (!Epoll.isAvailable()) {
      throw new CommandFailure(
          "cannot notify systemd through NOTIFY_SOCKET, because Netty's native library could not be"
              + " loaded; allow executables in /tmp, or use Type=exec without a watchdog: "
              + Epoll.unavailabilityCause());
    }
    return new Bootstrap()
        .group(
            new MultiThreadIoEventLoopGroup(
                1, new DefaultThreadFactory("systemd", true), EpollIoHandler.newFactory()))
        .channel(EpollDomainDatagramChannel.class)
        .option(Options.ACTIVE, true)
        .handler(new ChannelInboundHandlerAdapter())
        .register()
        .syncUninterruptibly()
        .channel();
  }

  private void send(String message) {
    if (channel != null) {
      write(channel, message);
    }
  }

  private ChannelFuture write(Channel open, String message) {
    return open.writeAndFlush(
        new DomainDatagramPacket(Unpooled.copiedBuffer(message, UTF_8), manager));
  }

  private static final class Options {
    // This option is the only way to send from a socket that is not bound.
    @SuppressWarnings("deprecation")
    static final ChannelOption<Boolean> ACTIVE =
        ChannelOption.DATAGRAM_CHANNEL_ACTIVE_ON_REGISTRATION;
  }
}
