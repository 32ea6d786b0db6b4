package io.p4pulse.measure.finecomb;

import io.p4pulse.measure.path.PeerException;
import java.util.Locale;

/** The reasons why an interval can give no delay result. */
enum SkipReason {
  LOST_SYNC("a sync packet was lost, or arrived after the next one"),
  READ_TOO_LATE("the next interval closed before this one was read; raise finecomb.interval"),
  RESTART("the sender's switch was restarted or reconfigured"),
  PEER_UNREACHABLE("the sender's agent cannot be reached"),
  PEER_LACKS_INTERVAL("the sender's agent did not read the interval, or no longer has it"),
  UNKNOWN_LINK("the sender's agent does not know the link"),
  UNEQUAL_PARAMETERS("the two ends have different parameters"),
  CLOCK("clock problem"),
  NO_USEFUL_BUCKET(
      "no bucket holds the same packets at both ends; lower finecomb.sampling_probability, or raise"
          + " finecomb.buckets, and check that the filters at both ends match the same packets");

  private final String explanation;

  SkipReason(String explanation) {
    this.explanation = explanation;
  }

  static SkipReason of(PeerException failure) {
    return switch (failure.kind()) {
      case UNREACHABLE -> PEER_UNREACHABLE;
      case UNKNOWN_NAME -> UNKNOWN_LINK;
      case UNEQUAL_PARAMETERS -> UNEQUAL_PARAMETERS;
    };
  }

  String explanation() {
    return explanation;
  }

  String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
