package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers the requests of one connection. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the channel by itself.
final class RequestHandler extends SimpleChannelInboundHandler<FullHttpRequest> {
  private static final Logger LOG = LoggerFactory.getLogger(RequestHandler.class);

  private final Routes routes;

  RequestHandler(Routes routes) {
    this.routes = routes;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
    // A client that asks without reading would fill the heap.
    if (!context.channel().isWritable()) {
      context.close();
      return;
    }
    Routes.Reply reply = answer(request);
    FullHttpResponse response =
        new DefaultFullHttpResponse(
            HttpVersion.HTTP_1_1,
            HttpResponseStatus.valueOf(reply.status()),
            Unpooled.wrappedBuffer(reply.body().getBytes(UTF_8)));
    response
        .headers()
        .set(HttpHeaderNames.CONTENT_TYPE, reply.contentType())
        .set(HttpHeaderNames.ALLOW, "GET, HEAD")
        .set("x-content-type-options", "nosniff")
        .setInt(HttpHeaderNames.CONTENT_LENGTH, response.content().readableBytes());
    if (request.decoderResult().isFailure()) {
      HttpUtil.setKeepAlive(response, false);
    }
    context.writeAndFlush(response);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    LOG.debug("closed an HTTP connection: {}", cause.toString());
    context.close();
  }

  private Routes.Reply answer(FullHttpRequest request) {
    if (request.decoderResult().isFailure()) {
      return Routes.Reply.error(400, "not a valid HTTP request");
    }
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      return Routes.Reply.error(405, "use GET");
    }
    try {
      return routes.get(new QueryStringDecoder(request.uri()));
    } catch (RuntimeException e) {
      LOG.error("a request failed", e);
      return Routes.Reply.error(500, "internal error; see the log");
    }
  }
}
