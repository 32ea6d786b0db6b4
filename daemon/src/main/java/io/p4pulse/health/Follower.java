package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.capture.Frame;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.packet.Headers;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Function;

/**
 * Diagnoses the connections of which a switch reports every packet, and tells the {@link Monitor}
 * what it finds. The switch's other reports count their packets and their requests. Times are those
 * of a {@link SteadyClock}.
 */
@Internal
public interface Follower {
  /** The kinds of finding that a follower supports, and a function that creates it. */
  record Factory(Model model, Function<Monitor, Follower> create) {}

  void configure(PrefixSettings prefixes, List<Network> localNetworks, FindingSettings findings);

  /**
   * Takes the first packet that the switch reports of a connection.
   *
   * @param tcpHeader a frame that holds only the packet's TCP header
   * @param sentBefore the end of the data that its sender has sent, if the packet is a
   *     retransmission
   */
  void begin(Headers packet, Frame tcpHeader, OptionalInt sentBefore);

  /**
   * Takes a later packet. After the last reported packet, silence no longer says anything about the
   * connection.
   */
  void accept(Headers packet, Frame tcpHeader, boolean isLast);

  /**
   * Forgets all connections. Call this when digests were lost, because any connection may then have
   * missed a packet.
   */
  void forgetAll();

  /** Call this before the monitor advances to this time. */
  void advanceTo(long time);

  /** Call this when no more packets will come. */
  void endInput();
}
