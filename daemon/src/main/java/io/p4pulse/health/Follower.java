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
  /**
   * What a switch's findings need to have a follower: its kinds of finding, and a way to make it.
   */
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

  /** Takes a later packet. After the last, the connection's silence means nothing. */
  void accept(Headers packet, Frame tcpHeader, boolean isLast);

  /** For when reports were lost, so that any connection may have missed a packet. */
  void forgetAll();

  /** Call it before the monitor's time passes to this. */
  void advanceTo(long time);

  /** Call it when no more packets will come. */
  void endInput();
}
