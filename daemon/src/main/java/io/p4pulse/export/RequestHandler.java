package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers the requests of one connection. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the channel by itself.
final class RequestHandler extends SimpleChannelInboundHandler<FullHttpRequest> {
  private static final Logger LOG = LoggerFactory.getLogger(RequestHandler.class);
  private static final String OWN_ASSETS_ONLY =
      "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; form-action 'none'";

  private final Gate gate;
  private final Duration idle;
  private @Nullable Future<?> closing;
  private boolean isEnding;

  /** A connection that completes no request for so long is closed, however many bytes it sends. */
  RequestHandler(Gate gate, Duration idle) {
    this.gate = gate;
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

  @Override
  protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
    // A client that asks without reading would fill the heap.
    if (!context.channel().isWritable()) {
      context.close();
      return;
    }
    if (isEnding) {
      return;
    }
    postponeClosing(context);
    boolean isReload = request.uri().startsWith(Gate.RELOAD);
    CompletableFuture<Routes.Reply> reply = answer(request);
    // An answer that takes time is the last, so that none can overtake it.
    boolean isLast = request.decoderResult().isFailure() || !reply.isDone();
    isEnding = isLast;
    boolean isGzip =
        request.uri().startsWith(Gate.METRICS)
            && Negotiation.prefers(
                String.join(",", request.headers().getAll(HttpHeaderNames.ACCEPT_ENCODING)),
                "gzip",
                "identity");
    reply.thenAccept(ready -> context.writeAndFlush(response(ready, isGzip, isReload, isLast)));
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

  private CompletableFuture<Routes.Reply> answer(FullHttpRequest request) {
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

  private static FullHttpResponse response(
      Routes.Reply reply, boolean isGzip, boolean isReload, boolean isLast) {
    byte[] body = reply.body().getBytes(UTF_8);
    FullHttpResponse response =
        new DefaultFullHttpResponse(
            HttpVersion.HTTP_1_1,
            HttpResponseStatus.valueOf(reply.status()),
            Unpooled.wrappedBuffer(isGzip ? gzip(body) : body));
    response
        .headers()
        .set(HttpHeaderNames.CONTENT_TYPE, reply.contentType())
        .set(HttpHeaderNames.ALLOW, isReload ? "POST" : "GET, HEAD")
        .set(HttpHeaderNames.CACHE_CONTROL, "no-store")
        .set(HttpHeaderNames.CONTENT_SECURITY_POLICY, OWN_ASSETS_ONLY)
        .set(HttpHeaderNames.VARY, "Accept, Accept-Encoding")
        .set("x-content-type-options", "nosniff")
        .setInt(HttpHeaderNames.CONTENT_LENGTH, response.content().readableBytes());
    if (isGzip) {
      response.headers().set(HttpHeaderNames.CONTENT_ENCODING, "gzip");
    }
    if (reply.status() == HttpResponseStatus.UNAUTHORIZED.code()) {
      response.headers().set(HttpHeaderNames.WWW_AUTHENTICATE, "Bearer");
    }
    if (isLast) {
      HttpUtil.setKeepAlive(response, false);
    }
    return response;
  }

  private static byte[] gzip(byte[] plain) {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(plain);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return packed.toByteArray();
  }
}
