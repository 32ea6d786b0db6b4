package io.p4pulse.packet;

import io.p4pulse.Internal;
import io.p4pulse.capture.Frame;
import io.p4pulse.capture.LinkType;
import io.p4pulse.packet.Headers.Kind;
import java.util.Map;

/** Parses a frame of any supported link type down to its innermost packet. */
public final class FrameParser {
  private static final int MAX_TUNNELS = 2;
  private static final int MAX_LAYERS = 6;

  private final LayerParser layer = new LayerParser();
  private final TunnelFinder finder = new TunnelFinder(layer);
  private final TunnelParser tunnel = new TunnelParser(layer);
  private int enabled;
  private boolean acceptsShortFrames;

  /**
   * Sets the encapsulations to decapsulate, with one bit for each {@link Encapsulation}. A new
   * parser decapsulates none.
   */
  public void open(int encapsulations) {
    enabled = encapsulations;
  }

  /** Sets the UDP ports on which tunnels are expected. */
  public void expect(Map<Integer, Encapsulation> ports) {
    finder.expect(ports);
  }

  /** Sets whether to measure a frame that is shorter than the length in its IP header. */
  public void acceptShortFrames(boolean accepts) {
    acceptsShortFrames = accepts;
  }

  /** Makes the parser also read the tunnels that the P4 program cannot read. */
  @Internal
  public void readMoreThanASwitch() {
    layer.readsMoreThanASwitch = true;
  }

  /** Returns the innermost EtherType that the parser reached in the latest frame. */
  @Internal
  public int etherType() {
    return layer.etherType;
  }

  /** Returns the IP fragment information of the latest frame. */
  public Fragment fragment() {
    return layer.fragment;
  }

  /**
   * Parses the frame into the given headers. Their kind is {@code OTHER} unless the outcome is
   * {@code MEASURED}.
   */
  public Outcome parse(Frame frame, Headers into) {
    Outcome outcome = parseOutermost(frame, into);
    // Most frames are TCP outside any tunnel, and need no further parsing.
    return into.kind == Kind.TCP ? outcome : parseInnerLayers(frame, into, outcome);
  }

  /** Parses the frame as {@link #parse} does, but does not decapsulate anything. */
  public Outcome parseOutermost(Frame frame, Headers into) {
    into.time = frame.time();
    into.opened = 0;
    into.unopened = null;
    into.vlans = 0;
    into.vnis = 0;
    layer.fragment.isPresent = false;
    return frame.time() != Frame.NO_TIME && TcpFastPath.parse(frame, into)
        ? Outcome.MEASURED
        : parseGeneralCase(frame, into);
  }

  private Outcome parseGeneralCase(Frame frame, Headers into) {
    into.kind = Kind.OTHER;
    into.isSoundIp = false;
    LinkType link = frame.link();
    if (link == null || frame.time() == Frame.NO_TIME) {
      return link == null ? Outcome.UNKNOWN_LINK : Outcome.BAD_TIME;
    }
    int at = link.headerLength(frame);
    return at > frame.capturedLength()
        ? Outcome.TRUNCATED
        : layer.parse(frame, at, link.etherType(frame), acceptsShortFrames, into);
  }

  private Outcome parseInnerLayers(Frame frame, Headers into, Outcome outermost) {
    Outcome outcome = outermost;
    boolean mayBeShort = acceptsShortFrames;
    int tunnels = 0;
    for (int layers = 0;
        outcome == Outcome.MEASURED || outcome == Outcome.OTHER_PROTOCOL;
        layers++) {
      Encapsulation found = finder.find(frame, into);
      if (found == null) {
        return outcome;
      }
      if ((enabled & 1 << found.number()) == 0) {
        into.unopened = Unopened.TURNED_OFF;
        return outcome;
      }
      into.kind = Kind.OTHER;
      if (layers == MAX_LAYERS || (found.runsOverIp() && tunnels == MAX_TUNNELS)) {
        into.unopened = Unopened.TOO_DEEP;
        return Outcome.TOO_MANY_HEADERS;
      }
      into.opened |= 1 << found.number();
      if (found.runsOverIp()) {
        tunnels++;
        // VLAN tags outside a tunnel belong to the underlay network, and do not identify the hosts
        // inside the tunnel.
        into.vlans = 0;
      }
      mayBeShort |= layer.hasMoreFragments;
      into.isSoundIp = false;
      outcome = tunnel.parse(frame, finder.innerOffset, found, into);
      mayBeShort |= tunnel.isTruncatedByMirror;
      if (outcome == Outcome.MEASURED) {
        outcome = layer.parse(frame, tunnel.at, tunnel.etherType, mayBeShort, into);
      }
    }
    if (into.opened != 0 && outcome == Outcome.TRUNCATED) {
      into.unopened = Unopened.CUT_OFF;
    } else if (into.opened != 0 && outcome == Outcome.TOO_MANY_HEADERS) {
      into.unopened = Unopened.TOO_DEEP;
    }
    return outcome;
  }
}
