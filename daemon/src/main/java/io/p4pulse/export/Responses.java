package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.zip.GZIPOutputStream;

/** Turns a reply into an HTTP response with its headers. */
final class Responses {
  private static final String OWN_ASSETS_ONLY =
      "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; form-action 'none'";

  private Responses() {}

  static FullHttpResponse to(HttpRequest request, Routes.Reply reply) {
    boolean isGzip =
        request.uri().startsWith(Gate.METRICS)
            && Negotiation.prefers(
                String.join(",", request.headers().getAll(HttpHeaderNames.ACCEPT_ENCODING)),
                "gzip",
                "identity");
    byte[] body = reply.body().getBytes(UTF_8);
    FullHttpResponse response =
        new DefaultFullHttpResponse(
            HttpVersion.HTTP_1_1,
            HttpResponseStatus.valueOf(reply.status()),
            Unpooled.wrappedBuffer(isGzip ? gzip(body) : body));
    response
        .headers()
        .set(HttpHeaderNames.CONTENT_TYPE, reply.contentType())
        .set(HttpHeaderNames.ALLOW, request.uri().startsWith(Gate.RELOAD) ? "POST" : "GET, HEAD")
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
    if (request.decoderResult().isFailure()) {
      HttpUtil.setKeepAlive(response, false);
    }
    return response;
  }

  /**
   * The response for a full queue. It closes the connection, to leave room for the connection of a
   * health check.
   */
  static FullHttpResponse tooBusy(HttpRequest request) {
    FullHttpResponse response =
        to(request, Routes.Reply.error(503, "too many requests are waiting; try again shortly"));
    response.headers().setInt(HttpHeaderNames.RETRY_AFTER, 1);
    HttpUtil.setKeepAlive(response, false);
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
