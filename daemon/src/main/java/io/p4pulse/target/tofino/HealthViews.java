package io.p4pulse.target.tofino;

/**
 * The views of health.p4. Its digests keep their own form, since the agent does more of the work.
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
