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
  record Request(String link, Map<String, String> parameters, long label, Demand demand) {
    public Request(String link, Map<String, String> parameters, long label) {
      this(link, parameters, label, Demand.NONE);
    }
  }

  /**
   * How an end samples, under {@code auto}.
   *
   * @param level the probability is 2 to the minus this
   * @param hops the links between this end and the one that needs it
   */
  record Demand(int level, int hops) {
    public static final Demand NONE = new Demand(0, 0);

    /** A level that stays only because nobody has asked for another. */
    static Demand unbacked(int level) {
      return new Demand(level, Integer.MAX_VALUE);
    }

    public boolean isSound() {
      return level >= 0 && level <= SamplingLevel.HIGHEST_LEVEL && hops >= 0;
    }
  }

  /** Without buckets, the interval is either gone for good or not read yet. */
  record Reply(@Nullable Buckets buckets, boolean isGone, Demand demand) {
    public Reply(@Nullable Buckets buckets, boolean isGone) {
      this(buckets, isGone, Demand.NONE);
    }
  }

  /** Never waits. The future fails with a {@link PeerException}. */
  CompletableFuture<Reply> ask(HostAndPort peer, Request request);
}
