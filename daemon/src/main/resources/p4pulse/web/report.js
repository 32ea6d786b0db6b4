"use strict";
// Gets the page's data from the JSON that is embedded in a single-file HTML report. No agent is contacted.

const REPORT = JSON.parse(document.getElementById("report")?.textContent ?? "null");

/** Returns the IP version followed by the bits of an address or a prefix, as a string, or null for any other text. */
function bitsOf(text) {
  const [, address, length] = /^([\d.]+|[\da-f]*:[\da-f:]*)(?:\/(\d+))?$/i.exec(text) ?? [];
  if (!address) {
    return null;
  }
  const [version, separator, radix, width, size] = address.includes(":") ? ["6", ":", 16, 16, 8] : ["4", ".", 10, 8, 4];
  const [head, tail] = address.split("::").map((half) => half.split(separator).filter(Boolean));
  const groups = tail ? [...head, ...Array(Math.max(0, size - head.length - tail.length)).fill("0"), ...tail] : head;
  const bits = groups.map((group) => parseInt(group, radix).toString(2).padStart(width, "0")).join("");
  return groups.length === size && bits.length === size * width ? version + bits.slice(0, length) : null;
}

function overlaps(first, second) {
  const [a, b] = [bitsOf(first), bitsOf(second)];
  return a !== null && b !== null && (a.startsWith(b) || b.startsWith(a));
}

function isOwnedBy(row, text) {
  return [row.name, `AS${row.asn}`, `${row.asn}`].some((each) => each?.toLowerCase() === text.toLowerCase());
}

// The report has the history of each prefix, name and autonomous system that it lists.
function reportedHistory(q, networks) {
  const keys = Object.keys(REPORT.histories);
  const ofOwner = keys.find((key) => [q, `AS${q}`].some((text) => key.toLowerCase() === text.toLowerCase()));
  const found = ofOwner ? [ofOwner] : keys.filter((key) => networks.some((network) => overlaps(key, network)));
  return found.length === 1 ? REPORT.histories[found[0]].history
    : { failure: `the report has no history of ${q} as a whole; analyze the capture with --prefix for that` };
}

function loadFromReport(view) {
  const { q } = view;
  const networks = !q || bitsOf(q) ? [q]
    : [...rowsOf(REPORT.prefixes), ...rowsOf(REPORT.findings)].filter((row) => isOwnedBy(row, q)).map((row) => row.host ?? row.prefix);
  const matches = (row) => !q || isOwnedBy(row, q) || [row.prefix ?? row.host, row.server, row.client]
    .some((each) => each && networks.some((network) => overlaps(each, network)));
  const isInRange = (start, end) => !(secondsOf(view.to) <= start || secondsOf(view.from) > end);
  const lasted = (row) => isInRange(secondsOf(row.since), secondsOf(row.until));
  const narrowed = (answer, ...tests) => Array.isArray(answer) ? answer.filter((row) => tests.every((test) => test(row))) : answer;
  const findings = narrowed(REPORT.findings, matches, lasted);
  const row = q && rowsOf(REPORT.prefixes).filter(matches);
  const chosen = spanText({ from: view.from, to: view.to }, "in the whole capture");
  return {
    ...REPORT,
    findings,
    incidents: narrowed(REPORT.incidents, lasted, (each) => matches(each) || rowsOf(findings).some(({ incident }) => incident === each.id)),
    observations: narrowed(REPORT.observations, matches, lasted),
    history: narrowed(q ? reportedHistory(q, networks) : REPORT.history,
      (point) => isInRange(secondsOf(point.time), secondsOf(point.time) + point.seconds)),
    network_rtt: !q ? REPORT.network_rtt
      : { quantiles: row.length === 1 ? { 0.5: row[0].rtt_seconds, 0.95: row[0].rtt_p95_seconds } : {} },
    prefixes: narrowed(REPORT.prefixes, matches),
    servers: narrowed(REPORT.servers, matches),
    connections: narrowed(REPORT.connections, matches),
    spans: {
      problems: chosen, chart: chosen, figures: "in the whole capture", verdict: "for the whole capture",
      connections: `the worst ${MAX_ROWS} by each figure in the whole capture`,
    },
  };
}
