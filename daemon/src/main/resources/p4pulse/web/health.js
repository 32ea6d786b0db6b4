"use strict";

const FEW_ROWS = 10;
const MOST_ROWS = 200;
const USUAL_COUNTERS = 4;

// The prefix whose history is shown, each table's order, and the lists that are shown whole.
const chosen = { prefix: "", prefixes: "rtt_seconds", servers: "rtt_seconds", connections: "rtt_seconds", whole: new Set() };

function instant(text) {
  return text.slice(0, 19).replace("T", " ");
}

function whyEmpty(answer, otherwise) {
  return answer.enabled === false ? `Not measured: ${answer.reason ?? "the config turns it off"}.` : otherwise;
}

function prefixButton(prefix, redraw) {
  return button(prefix, "link", () => {
    chosen.prefix = prefix;
    document.getElementById("path").scrollIntoView({ block: "nearest" });
    redraw();
  });
}

// The first rows, and what offers the rest.
function shortened(id, rows, redraw) {
  if (chosen.whole.has(id) || rows.length <= FEW_ROWS) {
    return [rows.slice(0, MOST_ROWS), rows.length > MOST_ROWS ? element("p", "empty", `The first ${MOST_ROWS}.`) : ""];
  }
  return [rows.slice(0, FEW_ROWS), button("more", "link more", () => {
    chosen.whole.add(id);
    redraw();
  })];
}

function showVerdict(verdict, observations) {
  const observed = Array.isArray(observations) ? observations.slice(0, FEW_ROWS) : [];
  show("verdict", element("p", "", verdict.summary ?? whyEmpty(verdict, "")),
    ...(verdict.not_measured ?? []).map((sentence) => element("p", "empty", sentence)));
  document.getElementById("observations").parentElement.hidden = observed.length === 0;
  show("observations", ...observed.map(({ since, summary }) =>
    element("p", "observation", `${summary}. `, element("small", "", `${instant(since)} UTC`))));
}

function showFindings(answer, redraw) {
  const [findings, more] = shortened("findings", Array.isArray(answer) ? answer : [], redraw);
  show("findings", ...findings.map(({ kind, prefix, since, until, summary, advice }) => element("p", "finding",
    badge(kind.replaceAll("_", " "), until ? undefined : false),
    prefixButton(prefix, redraw),
    element("span", "", `${summary}. ${advice}`),
    element("small", "", until ? `${instant(since)} to ${instant(until)} UTC` : `since ${instant(since)} UTC`))),
  findings.length === 0 ? element("p", "empty", whyEmpty(answer, "None.")) : more);
}

function timeline(points) {
  const width = document.getElementById("history").clientWidth;
  const [left, right, top, bottom, base] = [52, width - 6, 8, 150, 190];
  const start = (point) => Date.parse(point.time) / 1000;
  const first = start(points[0]);
  const last = start(points.at(-1)) + points.at(-1).seconds;
  const highest = Math.max(1e-6, ...points.map((point) => point.rtt_p95_seconds ?? 0));
  const unit = 10 ** Math.floor(Math.log10(highest / 2));
  const step = [1, 2, 5, 10].map((factor) => factor * unit).find((each) => 4 * each >= highest);
  const steps = Math.ceil(highest / step);
  const x = (second) => left + (right - left) * (second - first) / (last - first);
  const y = (seconds) => bottom - (bottom - top) * seconds / (steps * step);
  const svg = canvas(width, base + 20, "The median and p95 of the network's RTT over time");
  for (let i = 0; i <= steps; i++) {
    svg.append(
      shape("line", { x1: left, x2: right, y1: y(i * step), y2: y(i * step) }),
      shape("text", { x: left - 6, y: y(i * step) + 4, "text-anchor": "end" }, i === 0 ? "0" : time(i * step)));
  }
  for (const [share, anchor] of [[0, "start"], [0.5, "middle"], [1, "end"]]) {
    const second = first + share * (last - first);
    const text = instant(new Date(1000 * second).toISOString());
    svg.append(shape("text", { x: x(second), y: base + 16, "text-anchor": anchor },
      last - first > 86400 ? text.slice(5, 16) : `${text.slice(11)}${share === 1 ? " UTC" : ""}`));
  }
  for (const [field, style] of [["rtt_p95_seconds", "curve4"], ["rtt_seconds", "curve0"]]) {
    // A time without samples is a gap.
    let end;
    const moves = points.filter((point) => field in point).map((point) => {
      const move = end === start(point) ? "L" : "M";
      end = start(point) + point.seconds;
      return `${move}${x(start(point))},${y(point[field])}H${x(end)}`;
    });
    svg.append(shape("path", { class: style, d: moves.join("") }));
  }
  const trouble = (point) => Math.min(1,
    (point.retransmitted + point.reordered + point.unanswered) / Math.max(1, point.segments + point.requests));
  const worst = Math.max(0.01, ...points.map(trouble));
  svg.append(
    shape("line", { x1: left, x2: right, y1: base, y2: base }),
    shape("text", { x: left - 6, y: base - 18, "text-anchor": "end" }, percent(worst, 1)),
    ...points.filter(trouble).map((point) => shape("rect", {
      class: "curve5", x: x(start(point)), width: x(start(point) + point.seconds) - x(start(point)),
      y: base - 26 * trouble(point) / worst, height: 26 * trouble(point) / worst,
    })));
  return svg;
}

function showHistory(answer, { median, p95 }, note, redraw) {
  show("scope", chosen.prefix ? `of ${chosen.prefix} ` : "", chosen.prefix && button("show all", "link", () => {
    chosen.prefix = "";
    redraw();
  }));
  if (!(answer.length > 0)) {
    show("history", element("p", "empty", whyEmpty(answer, "No TCP yet.")));
    return;
  }
  show("history", element("p", "legend",
    element("span", "key curve0", "median ", element("b", "", time(median))),
    element("span", "key curve4", "p95 ", element("b", "", time(p95))),
    element("small", "", note),
    element("span", "key curve5", "sent again, reordered or unanswered")), timeline(answer));
}

// The counters are the further columns, as the health report names them.
function showRows(id, answer, counters, redraw) {
  const end = (row, role) => `${row[role].includes(":") ? `[${row[role]}]` : row[role]}:${row[`${role}_port`]}`;
  const figure = (heading, field, format) => [
    button(heading, chosen[id] === field ? "link sorted" : "link", () => {
      chosen[id] = field;
      redraw();
    }),
    (row) => format(row[field]),
  ];
  // Most problems do not occur, and their columns would make the table too wide.
  const occurs = (field, index) => index < USUAL_COUNTERS || answer.some?.((row) => row[field] > 0);
  const rtt = figure("RTT", "rtt_seconds", time);
  const columns = {
    prefixes: [
      ["prefix", (row) => element("span", "", prefixButton(row.prefix, redraw), row.local ? element("small", "", " local") : "")],
      rtt, ["p95", (row) => time(row.rtt_p95_seconds)], ["samples", (row) => count(row.samples)]],
    servers: [["server", (row) => end(row, "server")], rtt, ["connections", (row) => count(row.connections)]],
    connections: [["connection", (row) => `${end(row, "client")} → ${end(row, "server")}`], ["start", (row) => instant(row.start)], rtt],
  }[id].concat((counters ?? []).filter(occurs).map((field) => figure(field.replaceAll("_", " "), field, count)));
  const value = (row) => row[chosen[id]] ?? -1;
  const [rows, more] = shortened(id,
    Array.isArray(answer) ? [...answer].sort((a, b) => !!a.local - !!b.local || value(b) - value(a)) : [], redraw);
  document.getElementById(id).parentElement.hidden = false;
  show(id, table(columns.map(([heading]) => heading), rows.map((row) => columns.map(([, cell]) => cell(row))),
    whyEmpty(answer, "None yet.")), more);
}
