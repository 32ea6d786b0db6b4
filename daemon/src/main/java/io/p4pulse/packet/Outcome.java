package io.p4pulse.packet;

/** What became of a frame, in the order of the cells that count it. */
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
