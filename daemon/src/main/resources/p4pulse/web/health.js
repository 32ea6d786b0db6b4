"use strict";
// Shows the verdict, the incidents, the findings and the observations.

// The chart of an incident shows this much of the time before it and after it.
const SECONDS_AROUND_INCIDENT = 600;
const KIND_TITLES = { loss: "packet loss", mtu: "MTU problem", dns_failure: "DNS failures", reset: "resets",
  refused: "refused connections", unanswered: "unanswered requests" };

function titleOf(kind) {
  return KIND_TITLES[kind] ?? words(kind);
}

function problemHeading({ since, until }, ...parts) {
  return element("p", "heading",
    until ? badge("ended") : badge(REPORT ? "ongoing at the end" : "ongoing", false),
    ...parts,
    element("small", "", until ? `${instant(since)} UTC, for ${duration(secondsOf(until) - secondsOf(since))}`
      : `since ${instant(since)} UTC`));
}

function showVerdict({ verdict, observations, spans }, view) {
  show("verdict-span", spans.verdict ?? [view.q && `for ${view.q}`, spans.figures].filter(Boolean).join(", "));
  show("verdict", verdict.summary ? element("p", "", verdict.summary) : whyEmpty(verdict, ""),
    ...(verdict.not_measured ?? []).map(note));
  const [rows, more] = shortened("observations", rowsOf(observations));
  showSection("observations", rows.length > 0 || observations.failure);
  show("observations", ...rows.map(({ kind, host, since, summary }) => keyed(`${kind} ${host} ${since}`,
    element("p", "", `${summary}. `, element("small", "", `${instant(since)} UTC`)))),
  rows.length === 0 ? whyEmpty(observations, "") : more);
}

// Opening an incident filters the whole page by the incident's scope and time range.
function incidentLink(incident) {
  const isSide = incident.scope_type === "side";
  const owner = incident.scope_type === "name" ? "" : incident.scope_type === "as" ? incident.as_name : ownerOf(incident);
  return link(`${titleOf(incident.kind)} ${isSide ? "on the" : "at"} ${incident.scope}${owner ? ` (${owner})` : ""}`, {
    incident: incident.id,
    q: isSide ? "" : incident.scope,
    range: "",
    from: REPORT ? "" : rfc3339(secondsOf(incident.since) - SECONDS_AROUND_INCIDENT),
    to: REPORT || !incident.until ? "" : rfc3339(secondsOf(incident.until) + SECONDS_AROUND_INCIDENT),
  });
}

/** Returns the incidents that the chart should mark. */
function showIncidents({ incidents, spans }, view) {
  const open = rowsOf(incidents).find(({ id }) => id === view.incident);
  const [rows, more] = shortened("incidents", open ? [open] : rowsOf(incidents));
  const isMissing = view.incident && !open && Array.isArray(incidents);
  show("incidents-span", open ? link("Back to all incidents", { ...NO_TIME, incident: "", q: "" }) : spans.problems);
  show("incidents",
    isMissing ? note("The linked incident is not in this list. It may have been merged into a wider incident.") : "",
    ...rows.map((incident) => keyed(incident.id, element("article", "",
      problemHeading(incident, incidentLink(incident)),
      element("p", "", `${incident.summary}.`)))),
    rows.length === 0 ? whyEmpty(incidents, "None.") : more);
  return rows;
}

function example(connection) {
  return element("p", "",
    element("small", "", connection.client ? `${socket(connection, "client")} → ${socket(connection, "server")}, in Wireshark: ` : "In Wireshark: "),
    element("code", "", connection.filter));
}

// A finding's example connections are shown only when the user has opened an incident or searched for something.
function showFindings({ findings, incidents, spans }, view) {
  const open = rowsOf(incidents).find(({ id }) => id === view.incident);
  const [rows, more] = shortened("findings", rowsOf(findings).filter(({ incident }) => !open || incident === open.id));
  const hasDetails = open || view.q;
  show("findings-span", open ? "of this incident" : spans.problems);
  show("findings", ...rows.map((finding) => keyed(finding.id, element("article", "",
    problemHeading(finding, element("span", "", titleOf(finding.kind)),
      link(finding.host ?? finding.prefix, { q: finding.host ?? finding.prefix }), element("span", "", ownerOf(finding))),
    element("p", "", `${finding.summary}. ${finding.advice}`),
    ...(hasDetails ? finding.examples.map(example) : [])))),
  rows.length > 0 ? more
    : whyEmpty(findings, rowsOf(incidents).length > 0 ? "No single prefix has enough evidence for a finding." : "None."));
}
