package io.p4pulse.packet;

/**
 * The result of parsing a frame: either the frame can be measured, or the reason why it cannot. The
 * constants are in the order of the register cells that count them on a switch.
 */
public enum Outcome {
  MEASURED,
  OTHER_PROTOCOL,
  LATER_FRAGMENT,
  TRUNCATED,
  MALFORMED,
  TOO_MANY_HEADERS,
  SHORT_FRAME,
  BAD_TIME,
  UNKNOWN_LINK
}
