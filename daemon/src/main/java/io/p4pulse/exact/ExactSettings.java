package io.p4pulse.exact;

import io.p4pulse.measure.Network;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.quic.QuicSettings;
import io.p4pulse.measure.reorder.ReorderingSettings;
import java.time.Duration;
import java.util.List;

/**
 * What the engine is to measure.
 *
 * @param localNetworks the networks whose requests are timed; with none, all requests are
 * @param bytes the memory that its flows may take
 */
public record ExactSettings(
    List<Network> localNetworks,
    CopySettings copies,
    ReorderingSettings reordering,
    QuicSettings quic,
    PrefixSettings prefixes,
    Duration slowThreshold,
    long bytes) {
  /**
   * Returns settings with no local networks, and with the defaults for duplicates, reordering and
   * QUIC.
   */
  public static ExactSettings of(PrefixSettings prefixes, Duration slowThreshold, long bytes) {
    return new ExactSettings(
        List.of(),
        CopySettings.DEFAULT,
        ReorderingSettings.DEFAULT,
        QuicSettings.DEFAULT,
        prefixes,
        slowThreshold,
        bytes);
  }
}
