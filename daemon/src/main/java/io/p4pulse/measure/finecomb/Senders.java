package io.p4pulse.measure.finecomb;

import com.google.common.net.HostAndPort;
import io.p4pulse.measure.path.PeerException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The interface for calling the agents at the sending ends of links. */
@FunctionalInterface
public interface Senders {
  /** Asks for the interval with this label. A label of 0 only checks the name and parameters. */
  record Request(String link, Map<String, String> parameters, long label, Demand demand) {
    public Request(String link, Map<String, String> parameters, long label) {
      this(link, parameters, label, Demand.NONE);
    }
  }

  /**
   * The sampling level that one end uses when the sampling probability is {@code auto}.
   *
   * @param level the sampling probability is 2^-level
   * @param hops the number of links between this end and the end that needs this level
   */
  record Demand(int level, int hops) {
    public static final Demand NONE = new Demand(0, 0);

    /** Returns a demand for a level that is kept only because no end has requested another. */
    static Demand unbacked(int level) {
      return new Demand(level, Integer.MAX_VALUE);
    }

    public boolean isSound() {
      return level >= 0 && level <= SamplingLevel.MAX_LEVEL && hops >= 0;
    }
  }

  /**
   * The sender's reply. If it has no buckets, {@code isGone} says whether the interval is
   * permanently unavailable or has just not been read yet.
   */
  record Reply(@Nullable Buckets buckets, boolean isGone, Demand demand) {
    public Reply(@Nullable Buckets buckets, boolean isGone) {
      this(buckets, isGone, Demand.NONE);
    }
  }

  /**
   * Sends a request without blocking. If the call fails, the future fails with a {@link
   * PeerException}.
   */
  CompletableFuture<Reply> ask(HostAndPort peer, Request request);
}
