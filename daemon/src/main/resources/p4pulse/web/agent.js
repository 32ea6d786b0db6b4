"use strict";
// Gets the page's data from a running agent.

const REQUEST_TIMEOUT_MILLIS = 20000;
// The maximum number of findings that are loaded to find those of one incident.
const MAX_FINDINGS = 5000;
// The time range that each part of the page covers if the user has not chosen one.
const DEFAULT_SPANS = {
  problems: ["24h", "in the last 24 hours"],
  chart: ["1h", "in the last hour"],
  figures: ["5m", "in the last 5 minutes"],
};

class TokenError extends Error {}

/** Fetches a route. Returns {} if this agent does not have the route, and {failure} for any other error response. */
async function get(route, parameters = {}) {
  const token = sessionStorage.getItem("token");
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  const response = await fetch(`api/v1/${route}?${query}`, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(REQUEST_TIMEOUT_MILLIS),
  });
  if (response.status === 401) {
    throw new TokenError(token ? "The agent did not accept this token. The correct token is in the file that http.token_file names." : "");
  }
  if (response.ok || response.status === 404) {
    return response.ok ? response.json() : {};
  }
  const { error } = await response.json().catch(() => ({}));
  return response.status === 400 ? { failure: error, isMistake: true }
    : { failure: `the agent answered the request for ${route} with HTTP ${response.status}${error ? ` (${error})` : ""}` };
}

// The agent sorts only by the RTT and the counters, highest first. Any other order needs all rows.
function listParameters(view, name, counters = []) {
  const sort = view[`sort-${name}`] ?? "rtt_seconds";
  return sort === "rtt_seconds" || counters.includes(sort) ? { sort, limit: MAX_ROWS + 1 } : {};
}

async function loadFromAgent(view) {
  const selection = (span) => ({
    prefix: view.q,
    ...(view.from || view.to ? { from: view.from, to: view.to } : { window: view.range ?? DEFAULT_SPANS[span][0] }),
  });
  const [status, health] = await Promise.all([get("status"), get("health")]);
  if (!status.switch) {
    throw new Error(status.failure ?? "the agent returned no status");
  }
  // Only the exact engine lists servers and connections.
  const lists = status.engine === "switch" ? ["prefixes"] : LISTS;
  const requests = {
    packets: get("packets"),
    recent_delays: get("recent_delays"),
    reordering: get("reordering", { limit: MAX_ROWS + 1 }),
    links: get("links"),
    flows: get("flows"),
    verdict: get("verdict", selection("figures")),
    network_rtt: get("network_rtt", selection("figures")),
    observations: get("observations", { ...selection("figures"), limit: MAX_ROWS + 1 }),
    history: get("history", selection("chart")),
    incidents: get("incidents", { ...selection("problems"), limit: view.incident ? "" : MAX_ROWS + 1 }),
    findings: get("findings", { ...selection("problems"), limit: view.incident ? MAX_FINDINGS : MAX_ROWS + 1 }),
    ...Object.fromEntries(lists.map((name) =>
      [name, get(name, { ...selection("figures"), ...listParameters(view, name, health.columns) })])),
  };
  const answers = await Promise.all(Object.entries(requests).map(async ([name, answer]) => [name, await answer]));
  const spans = Object.fromEntries(Object.entries(DEFAULT_SPANS).map(([name, [, usual]]) => [name, spanText(view, usual)]));
  return {
    ...Object.fromEntries(answers), status, health,
    spans: { ...spans, connections: `active ${spans.figures}; the agent keeps them for two hours` },
  };
}
