package io.p4pulse.measure.finecomb;

import com.google.common.net.HostAndPort;
import io.p4pulse.measure.path.PeerException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The way to the agents at the start of links. */
@FunctionalInterface
public interface Senders {
  /** Asks for the interval with this label. A label of 0 only checks the name and parameters. */
  record Request(String link, Map<String, String> parameters, long label) {}

  /** Without buckets, the interval is either gone for good or not read yet. */
  record Reply(@Nullable Buckets buckets, boolean isGone) {}

  /** Never waits. The future fails with a {@link PeerException}. */
  CompletableFuture<Reply> ask(HostAndPort peer, Request request);
}
