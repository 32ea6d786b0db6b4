package io.p4pulse.measure;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import java.util.List;

/** A part of a measurement's totals that outlives the measurement: over a reload, or a restart. */
public interface Kept {
  /** How the last owner ended. */
  enum Origin {
    /** It has just been replaced, so the registers may hold more than it has read. */
    RELOAD,
    /** No scrape has shown more than this. */
    STOP,
    /** A scrape may have shown more, which only the switch can bring back. */
    CRASH
  }

  /** Equal keys hold totals of the same meaning, in every release. */
  String key();

  long[] save();

  /** Takes as many words as {@link #save} gives, before the first attach. */
  void restore(long[] words, Origin origin);

  /** The same parts, whose meaning depends on some settings. */
  static List<Kept> under(String settings, List<Kept> parts) {
    String mark = Hashing.sha256().hashString(settings, UTF_8).toString().substring(0, 16);
    return parts.stream().<Kept>map(part -> new Marked(part.key() + "@" + mark, part)).toList();
  }

  /** A part under another key. */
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
