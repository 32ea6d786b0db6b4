"use strict";
// Shows the history as charts that share one time axis. Dragging over a chart zooms in.

const COLORS = ["#0072b2", "#56b4e9", "#d55e00", "#cc79a7", "#009e73", "#e69f00", "#8c5bd0", "#8a8f98"];
const SECONDS_PER_DAY = 86400;
// These counters belong to the chart of percentages, and not to the chart of other problems.
const SHARE_COUNTERS = ["packets", "retransmitted", "reordered", "unanswered"];

// The charts that are shown, keyed by the labels of their series, and the times that are marked in every chart.
const plots = new Map();
let marks = [];

function cssColor(name) {
  return getComputedStyle(document.body).getPropertyValue(name);
}

// Defines the charts. The function `of` of a series returns undefined for a point that was not measured.
function chartsOf(counters) {
  const share = (part, whole) => (point) => point[whole] > 0 ? Math.min(1, point[part] / point[whole]) : undefined;
  return [
    { title: "The median and p95 of the network RTT over time", height: 190, format: time, minAxisTop: 0, series: [
      { label: "median RTT", color: 0, of: (point) => point.rtt_seconds },
      { label: "p95", color: 1, of: (point) => point.rtt_p95_seconds }] },
    { title: "Loss, reordering and unanswered requests over time", height: 130, format: percent, minAxisTop: 0.01, series: [
      { label: "loss", color: 2, of: (point) => point.loss_share },
      { label: "out of order", color: 3, of: share("reordered", "segments"), isRare: true },
      { label: "unanswered", color: 4, of: share("unanswered", "requests"), isRare: true }] },
    { title: "Other problems per minute", height: 130, format: (rate) => `${Number(rate.toPrecision(3))}/min`, minAxisTop: 1,
      series: counters.filter((counter) => !SHARE_COUNTERS.includes(counter)).map((counter, index) => ({
        label: words(counter), color: (5 + index) % COLORS.length, of: (point) => 60 * point[counter] / point.seconds, isRare: true })) },
  ];
}

// Each point is drawn as a step from its start to its end. A time without a point is drawn as a gap.
function stepsOf(points, series) {
  const steps = points.flatMap((point, index) => {
    const start = secondsOf(point.time);
    const end = start + point.seconds;
    const values = series.map(({ of }) => of(point) ?? null);
    const isFollowed = secondsOf(points[index + 1]?.time) <= end;
    return [[start, ...values], [end - 0.01, ...values], ...(isFollowed ? [] : [[end, ...values.map(() => null)]])];
  });
  return steps[0].map((unused, column) => steps.map((step) => step[column]));
}

function timeTicks(plot, ticks, axis, space, step) {
  const [start, end] = step >= SECONDS_PER_DAY ? [5, 10] : [11, step >= 60 ? 16 : 19];
  return ticks.map((tick) => tick % SECONDS_PER_DAY === 0 ? rfc3339(tick).slice(5, 10) : rfc3339(tick).slice(start, end));
}

function drawMarks(plot) {
  const { ctx: context, bbox: box } = plot;
  let endOfLabel = 0;
  context.save();
  Object.assign(context, { strokeStyle: cssColor("--alarm"), fillStyle: cssColor("--alarm"), lineWidth: devicePixelRatio,
    font: `${12 * devicePixelRatio}px system-ui`, textAlign: "center", textBaseline: "bottom" });
  context.setLineDash([4 * devicePixelRatio, 3 * devicePixelRatio]);
  for (const { second, label } of marks.filter((mark) => mark.second >= plot.scales.x.min && mark.second <= plot.scales.x.max)) {
    const x = plot.valToPos(second, "x", true);
    const halfWidth = context.measureText(label).width / 2;
    context.beginPath();
    context.moveTo(x, box.top);
    context.lineTo(x, box.top + box.height);
    context.stroke();
    if (x - halfWidth > endOfLabel) {
      context.fillText(label, x, box.top);
      endOfLabel = x + halfWidth;
    }
  }
  context.restore();
}

function zoomToSelection(plot) {
  const { left, width } = plot.select;
  plot.setSelect({ width: 0, height: 0 }, false);
  // The other charts follow the cursor, and report the same selection without an event.
  if (width > 5 && plot.cursor.event) {
    location.hash = addressOf({
      range: "", from: rfc3339(plot.posToVal(left, "x")), to: rfc3339(Math.ceil(plot.posToVal(left + width, "x"))),
    });
  }
}

function newPlot({ title, height, format, minAxisTop, series }, width) {
  const axis = { stroke: () => cssColor("--faint"), font: "12px system-ui",
    grid: { stroke: () => cssColor("--line"), width: 1 }, ticks: { show: false } };
  const plot = new uPlot({
    width, height,
    padding: [16, 32, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), "Etc/UTC"),
    cursor: { y: false, drag: { setScale: false }, sync: { key: "history" } },
    scales: { y: { range: (unused, low, high) => [0, Math.max(minAxisTop, 1.1 * high)] } },
    axes: [{ ...axis, size: 28, space: 80, values: timeTicks },
      { ...axis, size: 62, space: 24, values: (unused, ticks) => ticks.map((tick) => format(tick)) }],
    series: [{ label: "UTC", value: (unused, seconds) => seconds === null ? NONE : instant(rfc3339(seconds)) },
      ...series.map(({ label, color }) => ({ label, stroke: COLORS[color], width: 2, points: { show: false },
        value: (unused, value) => value === null ? NONE : format(value) }))],
    hooks: { draw: [drawMarks], setSelect: [zoomToSelection] },
  });
  withAttributes(plot.root, { role: "img", "aria-label": title });
  return plot;
}

function showCharts(points, counters) {
  const container = document.getElementById("charts");
  const charts = chartsOf(counters)
    .map((chart) => ({ ...chart, series: chart.series.filter(({ of, isRare }) =>
      points.some((point) => isRare ? of(point) > 0 : of(point) !== undefined)) }))
    .filter(({ series }) => series.length > 0);
  const keyOf = (chart) => chart.series.map(({ label }) => label).join();
  if (charts.map(keyOf).join(";") !== [...plots.keys()].join(";")) {
    plots.forEach((plot) => plot.destroy());
    plots.clear();
    charts.forEach((chart) => plots.set(keyOf(chart), newPlot(chart, container.clientWidth)));
    container.append(...[...plots.values()].map((plot) => plot.root));
  }
  for (const chart of charts) {
    plots.get(keyOf(chart)).setSize({ width: container.clientWidth, height: chart.height });
    plots.get(keyOf(chart)).setData(stepsOf(points, chart.series));
  }
}

function showHistory({ history, network_rtt: rtt, health, spans }, view, incidents) {
  const points = rowsOf(history);
  const isAddress = bitsOf(view.q ?? "") !== null && !view.q.includes("/");
  show("scope", `${view.q ? `of ${isAddress ? "the prefix of " : ""}${view.q}` : "of all traffic"}, ${spans.chart}`);
  const figure = (label, rank) => element("span", "", `${label} `, element("b", "", time(rtt.quantiles[rank])));
  show("history",
    points.length === 0 ? whyEmpty(history, "No TCP or DNS traffic was seen in this time range.")
      : !points.some((point) => "rtt_seconds" in point) ? note("The RTT is unknown: this traffic gave no RTT samples.")
        : rtt.quantiles?.["0.5"] === undefined ? ""
          : element("p", "legend", figure("median", "0.5"), figure("p95", "0.95"), element("small", "",
            `${spans.figures}${rtt.local_side?.inferred ? ", with the local side inferred" : ""}`)));
  marks = incidents
    .flatMap(({ since, until }) => [{ second: secondsOf(since), label: "onset" },
      ...(until && incidents.length === 1 ? [{ second: secondsOf(until), label: "end" }] : [])])
    .sort((a, b) => a.second - b.second);
  showCharts(points, health.columns ?? []);
  show("marks", points.length === 0 ? "" : element("p", "empty",
    incidents.length === 1 ? `The incident began at ${instant(incidents[0].since)} UTC, where the chart has a dashed line. `
      : incidents.length > 1 ? "A dashed line marks the onset of each incident. " : "",
    "Point at a chart to read its values, and drag over it to zoom in. ",
    view.from || view.to ? link("Zoom out", zoomedOut(view, points)) : ""));
}

// Returns a time range that is three times as long, with the same midpoint.
function zoomedOut(view, points) {
  const from = secondsOf(view.from ?? points[0].time);
  const to = secondsOf(view.to ?? points.at(-1).time);
  const length = Math.max(60, to - from);
  return { from: view.from && rfc3339(from - length), to: view.to && rfc3339(to + length) };
}
