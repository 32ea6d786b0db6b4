package io.p4pulse.measure;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import java.util.List;

/**
 * A part of a measurement's totals that is preserved across a config reload or a restart of the
 * daemon.
 */
public interface Kept {
  /** How the measurement that saved the totals ended. */
  enum Origin {
    /**
     * The measurement has just been replaced by a reload, so the registers may hold counts that it
     * had not yet read.
     */
    RELOAD,
    /** The daemon stopped cleanly, so no scrape has shown higher totals than the saved ones. */
    STOP,
    /**
     * The daemon crashed. A scrape may have shown higher totals than the saved ones, and only the
     * switch's registers can restore the difference.
     */
    CRASH
  }

  /** Identifies the totals. A key has the same meaning in every release. */
  String key();

  long[] save();

  /**
   * Restores the totals from an array of the length that {@link #save} returns. This is called
   * before the measurement first attaches to the switch.
   */
  void restore(long[] words, Origin origin);

  /**
   * Adds a hash of the settings to each part's key, for totals that are valid only under those
   * settings.
   */
  static List<Kept> under(String settings, List<Kept> parts) {
    String mark = Hashing.sha256().hashString(settings, UTF_8).toString().substring(0, 16);
    return parts.stream().<Kept>map(part -> new Marked(part.key() + "@" + mark, part)).toList();
  }

  /** A part that is saved under a different key than its own. */
  record Marked(String key, Kept part) implements Kept {
    @Override
    public long[] save() {
      return part.save();
    }

    @Override
    public void restore(long[] words, Origin origin) {
      part.restore(words, origin);
    }
  }
}
