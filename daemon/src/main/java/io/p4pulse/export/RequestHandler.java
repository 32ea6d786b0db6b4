package io.p4pulse.export;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpRequest;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers the requests of one connection. The next request is read only after the previous response
 * has been sent. Responses thus stay in order, and a client that does not read holds at most one
 * response in memory.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on the result of a close.
final class RequestHandler extends SimpleChannelInboundHandler<FullHttpRequest> {
  private static final Logger LOG = LoggerFactory.getLogger(RequestHandler.class);

  private final Gate gate;
  private final Workers workers;
  private final MeterRegistry registry;
  private final Duration idle;
  private @Nullable Future<?> closing;

  /**
   * A connection that completes no request within the {@code idle} time is closed, however many
   * bytes it sends.
   */
  RequestHandler(Gate gate, Workers workers, MeterRegistry registry, Duration idle) {
    this.gate = gate;
    this.workers = workers;
    this.registry = registry;
    this.idle = idle;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    postponeClosing(context);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) {
    if (closing != null) {
      closing.cancel(false);
    }
  }

  // Netty releases the request's body when this method returns. That is safe, because nothing reads
  // the body, and the headers stay valid.
  @Override
  protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
    Channel channel = context.channel();
    channel.config().setAutoRead(false);
    postponeClosing(context);
    Timer.Sample start = Timer.start(registry);
    Workers.Kind kind = gate.kindOf(request);
    Runnable work =
        () -> {
          if (channel.isActive()) {
            answer(request)
                .thenApply(reply -> Responses.to(request, reply))
                .thenAcceptAsync(ready -> send(channel, ready, kind, start), channel.eventLoop());
          }
        };
    if (!workers.submit(kind, work)) {
      send(channel, Responses.tooBusy(request), kind, start);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    LOG.debug("closed an HTTP connection: {}", cause.toString());
    context.close();
  }

  private void postponeClosing(ChannelHandlerContext context) {
    handlerRemoved(context);
    closing =
        context.executor().schedule(() -> context.close(), idle.toMillis(), TimeUnit.MILLISECONDS);
  }

  private CompletableFuture<Routes.Reply> answer(HttpRequest request) {
    if (request.decoderResult().isFailure()) {
      return CompletableFuture.completedFuture(Routes.Reply.error(400, "not a valid HTTP request"));
    }
    try {
      return gate.answer(request);
    } catch (RuntimeException e) {
      LOG.error("a request failed", e);
      return CompletableFuture.completedFuture(
          Routes.Reply.error(500, "internal error; see the log"));
    }
  }

  private void send(
      Channel channel, FullHttpResponse response, Workers.Kind kind, Timer.Sample start) {
    start.stop(
        Timer.builder("http.server.requests")
            .description(
                "Time from the arrival of a request at p4pulse's HTTP server until its response was"
                    + " ready to send.")
            .tag("kind", kind.name().toLowerCase(Locale.ROOT))
            .tag("status", response.status().codeAsText().toString())
            .register(registry));
    PendingResponses pending = workers.pendingResponses(kind);
    pending.add(channel, response.content().readableBytes());
    channel
        .writeAndFlush(response)
        .addListener(
            written -> {
              pending.remove(channel);
              if (written.isSuccess()) {
                channel.config().setAutoRead(true);
              } else {
                channel.close();
              }
            });
  }
}
