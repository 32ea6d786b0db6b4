package io.p4pulse.target.tofino;

/**
 * Presents the TNA health.p4 to the agent. Its digests are not converted to the v1model form,
 * because on Tofino the agent does more of the analysis.
 */
final class HealthViews {
  private HealthViews() {}

  static void addTo(Views views) {
    views.sameTable("health.sampling");
    DigestView reports =
        views.digest(
            "health_sample_t", "health_report", "health.numbers", (pipe, members) -> members);
    views.register("health.tally", 1, () -> Views.cellsOf(reports.sent()), "health.numbers");
  }
}
