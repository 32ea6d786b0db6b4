"use strict";

const REFRESH_MILLIS = 2000;
const PATIENCE_MILLIS = 10000;
const ROWS = 5;
const LISTS = ["prefixes", "servers", "connections"];
const TITLES = { network_rtt: "network RTT", rtt: "TCP RTT", quic: "QUIC RTT" };
// A report in one file holds its data, and asks no agent.
const REPORT = JSON.parse(document.getElementById("report")?.textContent ?? "null");

/** Gives {} for a measurement that has nothing yet. */
async function get(route) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/v1/${route}`, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(PATIENCE_MILLIS),
  });
  if (response.status === 401) {
    throw new Error("needs a token", { cause: response.status });
  }
  return response.ok ? response.json() : {};
}

function chart(curves) {
  const width = Math.min(640, document.getElementById("delays").clientWidth);
  const [left, right, top, bottom] = [40, width - 22, 8, 0.6 * width];
  const log = (seconds) => Math.log10(Math.max(seconds, 1e-7));
  const first = Math.floor(Math.min(...curves.map(({ bins }) => log(bins[0].above_seconds))));
  const end = Math.max(...curves.map(({ bins }) => log(bins.at(-1).up_to_seconds)));
  const last = Math.max(first + 1, Math.ceil(end));
  const x = (seconds) => left + (right - left) * (log(seconds) - first) / (last - first);
  const y = (share) => bottom - (bottom - top) * share;
  const svg = canvas(width, bottom + 22, "The share of delays up to each time");
  for (let power = first; power <= last; power++) {
    const seconds = Number(`1e${power}`);
    svg.append(
      shape("line", { x1: x(seconds), x2: x(seconds), y1: top, y2: bottom }),
      shape("text", { x: x(seconds), y: bottom + 16, "text-anchor": "middle" }, time(seconds)));
  }
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    svg.append(
      shape("line", { x1: left, x2: right, y1: y(share), y2: y(share) }),
      shape("text", { x: left - 6, y: y(share) + 4, "text-anchor": "end" }, `${100 * share}%`));
  }
  for (const { bins, total, style } of curves) {
    let sum = 0;
    const points = bins.flatMap((bin) => [
      [x(bin.above_seconds), y(sum / total)],
      [x(bin.up_to_seconds), y((sum += bin.count) / total)],
    ]);
    svg.append(shape("polyline", { class: style, points: points.join(" ") }));
  }
  return svg;
}

function showDelays({ window_seconds: seconds, series = [] }) {
  const span = REPORT ? "of all traffic"
    : seconds === undefined ? "since the start" : `in the last ${Math.round(seconds)} s`;
  const curves = series
    .map((each, index) => ({ each, bins: each.histogram, total: each.count, style: `curve${index}` }))
    .filter(({ bins }) => bins.length > 0);
  const rows = curves.map(({ each, style }) => [
    element("span", `key ${style}`, TITLES[each.name] ?? each.name),
    count(each.count),
    count(each.effective_samples),
    ...["0.5", "0.95", "0.99"].map((rank) => withInterval(time,
      each.quantiles[rank], each.quantiles_low?.[rank], each.quantiles_high?.[rank])),
  ]);
  show("span", curves.length > 0 ? `${span}, with 95% intervals` : "");
  show("delays", ...(curves.length > 0 ? [chart(curves)] : []),
    table(["", "count", "effective", "p50", "p95", "p99"], rows, "No samples yet."));
}

function showState(text, isGood, warnings) {
  document.getElementById("state").replaceWith(
    Object.assign(badge(text, isGood), { id: "state", role: "status" }));
  document.body.classList.toggle("stale", !isGood);
  show("warnings", ...warnings.filter(Boolean).map((warning) => element("p", "", warning)));
}

function showStatus(status, packets) {
  const device = status.switch;
  const hasEnded = status.input?.up === false;
  const state = device.up ? "switch up" : device.backup ? "backup" : "switch down";
  showState(device.up && hasEnded ? "input ended" : state, device.up && !hasEnded, [
    device.reason,
    ...(device.missing ?? []).map(({ what, reason, effect }) => `No ${what}: ${reason}. So ${effect}.`),
    ...device.warnings ?? [],
    status.config?.reason && `The old config stays: ${status.config.reason}`,
    status.state?.problem,
    status.reports?.problem,
    ...Object.entries(status.measurements).map(
      ([name, { reason }]) => reason && `The measurement ${name} is off: ${reason}`),
    ...status.input?.warnings ?? [],
    ...status.warnings ?? [],
    ...status.blind_spots.map(({ advice }) => advice),
    ...status.sizing.map(({ key, verdict, advice }) => `${key} is ${verdict.replace("_", " ")}: ${advice}`),
  ]);
  const seen = packets.total === undefined ? "" : `${count(packets.total)} packets`;
  show("about", [status.engine === "exact" ? "exact engine" : device.kind, device.address, seen].filter(Boolean).join(" · "));
  show("slas", table(["group", "objective", "over the limit", ""],
    (status.slas ?? []).map((sla) => [
      sla.group,
      `p${Number((100 * sla.quantile).toPrecision(6))} ≤ ${time(sla.limit_seconds)}`,
      percent(sla.samples_over_limit, sla.samples),
      badge(sla.state.replace("_", " "), { met: true, breached: false }[sla.state]),
    ]), "No SLAs."));
  show("errors", table(["time", "error"],
    status.recent_errors.map((error) => [new Date(error.time).toLocaleString(), error.message]),
    "None."));
}

function showReordering(reordering) {
  show("reordered", table(["prefix", "packets", "out of order"],
    (reordering.prefixes ?? []).map((row) =>
      [row.prefix, count(row.packets), withInterval(
        (share) => percent(share, 1), row.share, row.share_low, row.share_high)]),
    reordering.method && reordering.heavy_prefixes === undefined ? "Unknown without digests." : "No reordered prefixes."));
}

function showPaths(links, flows) {
  show("flows", table(["flow", "state", "packets", "lost", "short by at most"],
    (flows.flows ?? []).map((flow) =>
      [flow.name, flow.state.replaceAll("_", " "), count(flow.packets), count(flow.lost_packets),
        flow.shortfall_per_lost_packet
          ? `${Number(flow.shortfall_per_lost_packet.toPrecision(3))} for each lost` : ""]),
    "No flows."),
    ...(flows.flows ?? []).filter((flow) => flow.problem)
      .map((flow) => element("p", "empty", `${flow.name}: ${flow.problem}`)));
  const received = (links.links ?? []).filter((link) => link.role === "receiver");
  show("links",
    table(["link", "samples", "delay", "deviation", "lost", ""],
      received.map((link) => [
        link.name,
        count(link.delay_samples),
        ...["mean", "stddev"].map((figure) => withInterval(time,
          ...["", "_low", "_high"].map((end) => link[`delay_${figure}${end}_seconds`]))),
        withInterval((lost) => percent(lost, link.sent_packets),
          link.lost_packets_estimate, link.lost_packets_low, link.lost_packets_high),
        link.problem ? badge("fault", false)
          : link.intervals > 0 ? badge("up", true) : badge("waiting"),
      ]), "No link ends here."),
    ...received.filter((link) => link.problem)
      .map((link) => element("p", "empty", `${link.name}: ${link.problem}`)));
}

async function refresh() {
  const login = document.getElementById("login");
  try {
    const narrowed = chosen.prefix ? `prefix=${encodeURIComponent(chosen.prefix)}&` : "";
    const routes = ["status", "packets", "recent_delays", `reordering?limit=${ROWS}`, "links", "flows",
      `findings?limit=${MOST_ROWS + 1}`, "health",
      `history?${narrowed}window=1h`, `network_rtt?${narrowed}window=5m`, "verdict", `observations?limit=${FEW_ROWS}&window=5m`];
    const [status, packets, delays, reordering, links, flows, findings, health, history, rtt, verdict, observations] =
      await Promise.all(routes.map(get));
    const lists = status.engine === "exact" ? LISTS : ["prefixes"];
    const rows = await Promise.all(lists.map((name) => get(`${name}?sort=${chosen[name]}&limit=${MOST_ROWS + 1}`)));
    login.hidden = true;
    showStatus(status, packets);
    showVerdict(verdict, observations);
    showFindings(findings, refresh);
    showHistory(history, { median: rtt.quantiles?.["0.5"], p95: rtt.quantiles?.["0.95"] },
      "in the last 5 minutes", refresh);
    lists.forEach((name, i) => showRows(name, rows[i], health.columns, refresh));
    showDelays(delays);
    showReordering(reordering);
    showPaths(links, flows);
  } catch (error) {
    login.hidden = error.cause !== 401;
    showState(login.hidden ? "agent unreachable" : error.message, false,
      [login.hidden && `What is shown may be old: ${error.message}`]);
  }
  clearTimeout(refresh.timer);
  refresh.timer = setTimeout(refresh, REFRESH_MILLIS);
}

function showReport() {
  showState("report", true, [REPORT.error, ...REPORT.warnings]);
  show("about", [REPORT.title, `${count(REPORT.packets.total)} packets`,
    REPORT.prefix && `only ${REPORT.prefix}`].filter(Boolean).join(" · "));
  const row = chosen.prefix && REPORT.prefixes.find(({ prefix }) => prefix === chosen.prefix);
  const quantiles = REPORT.network_rtt.quantiles;
  showVerdict(REPORT.verdict, REPORT.observations);
  showFindings(REPORT.findings, showReport);
  showHistory(chosen.prefix ? REPORT.histories[chosen.prefix]?.history ?? [] : REPORT.history,
    chosen.prefix ? { median: row?.rtt_seconds, p95: row?.rtt_p95_seconds }
      : { median: quantiles?.["0.5"], p95: quantiles?.["0.95"] },
    REPORT.network_rtt.local_side?.inferred ? "with the local side inferred" : "", showReport);
  LISTS.filter((name) => REPORT[name])
    .forEach((name) => showRows(name, REPORT[name], REPORT.health.columns, showReport));
  showDelays(REPORT.recent_delays);
  showReordering({ ...REPORT.reordering, prefixes: REPORT.reordering.prefixes?.slice(0, MOST_ROWS) });
}

document.getElementById("login").addEventListener("submit", (event) => {
  event.preventDefault();
  // A header cannot hold anything else, and a pasted token may bring a space along.
  sessionStorage.setItem("token", event.target.querySelector("input").value.replace(/[^!-~]/g, ""));
});
if (REPORT) {
  document.querySelectorAll(".live").forEach((part) => part.remove());
  chosen.prefixes = chosen.servers = chosen.connections = REPORT.sort;
  addEventListener("resize", showReport);
  showReport();
} else {
  refresh();
}
