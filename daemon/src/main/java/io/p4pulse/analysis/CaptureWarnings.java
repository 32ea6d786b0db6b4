package io.p4pulse.analysis;

import io.p4pulse.measure.BlindSpots;
import io.p4pulse.snapshot.Document;
import io.p4pulse.snapshot.Report;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Warnings about problems in a capture that the user can correct, such as a short snap length. */
final class CaptureWarnings {
  private static final Map<String, String> BY_REASON =
      Map.of(
          "short_frame",
          BlindSpots.SHORT_FRAME_ADVICE,
          "truncated",
          BlindSpots.TRUNCATED_ADVICE,
          "bad_time",
          "have no timestamp, or a timestamp outside the years 1970 to 2262");

  private CaptureWarnings() {}

  static List<String> on(List<Report> reports) {
    List<String> advice = new ArrayList<>();
    for (Report report : reports) {
      if (report.document().fields().get("problem") instanceof String problem) {
        advice.add(problem);
      }
      if (report.document().fields().get("skipped_by_reason") instanceof Document reasons) {
        reasons
            .fields()
            .forEach(
                (reason, count) -> {
                  if (BY_REASON.containsKey(reason) && !count.equals(0L)) {
                    advice.add("skipped " + count + " packets that " + BY_REASON.get(reason));
                  }
                });
      }
    }
    // A short snap length already has its own warning above.
    BlindSpots.between(Map.of(), BlindSpots.counts(reports)).stream()
        .filter(spot -> !spot.cause().equals("snap_length"))
        .forEach(spot -> advice.add(spot.advice()));
    return advice;
  }
}
