"use strict";
// The measurements that cover all traffic: delays, reordering, links and flows.

const TITLES = { network_rtt: "network RTT", rtt: "TCP RTT", quic: "QUIC RTT" };

function delayChart(curves) {
  const width = Math.min(512, document.getElementById("delays").clientWidth);
  const [left, right, top, bottom] = [40, width - 22, 8, 0.6 * width];
  const log = (seconds) => Math.log10(Math.max(seconds, 1e-7));
  const first = Math.floor(Math.min(...curves.map(({ bins }) => log(bins[0].above_seconds))));
  const end = Math.max(...curves.map(({ bins }) => log(bins.at(-1).up_to_seconds)));
  const last = Math.max(first + 1, Math.ceil(end));
  const x = (seconds) => left + (right - left) * (log(seconds) - first) / (last - first);
  const y = (share) => bottom - (bottom - top) * share;
  // The viewBox is in screen pixels, so that the text has the same size on a phone as on a desktop.
  const svg = shape("svg", { viewBox: `0 0 ${width} ${bottom + 22}`, role: "img", "aria-label": "The cumulative distribution of the delays" });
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

function showDelays(answer) {
  const { window_seconds: seconds, series = [] } = answer;
  const span = REPORT ? "in the whole capture"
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
  show("span", curves.length > 0 ? `of all traffic ${span}, with 95% intervals` : "");
  show("delays", ...(curves.length > 0 ? [delayChart(curves)] : []),
    table(["", "count", "effective samples", "p50", "p95", "p99"], rows, whyEmpty(answer, "No samples yet.")));
}

function showReordering(reordering) {
  const share = (row) => withInterval(percent, row.share, row.share_low, row.share_high);
  const isUnknown = reordering.method && reordering.heavy_prefixes === undefined;
  sortedTable("reordered",
    [addressColumn("prefix", "prefix", (row) => row.prefix), figureColumn("packets", "packets", count),
      { ...figureColumn("out of order", "share"), cell: share }],
    reordering.prefixes ?? [], "share", whyEmpty(reordering, isUnknown ? "Unknown without digests." : "No reordered prefixes."));
}

// The result of analyze --receiver.
function showLink(result) {
  showSection("link", result);
  show("link", result ? table(["packets that arrived", "lost", "delay", "deviation", "min", "max"],
    [[count(result.samples), count(result.lost_packets),
      ...["mean", "stddev", "min", "max"].map((figure) => time(result[`delay_${figure}_seconds`]))]]) : "");
}

function showPaths(links, flows) {
  show("flows", table(["flow", "state", "packets", "lost", "maximum undercount"],
    (flows.flows ?? []).map((flow) =>
      [flow.name, words(flow.state), count(flow.packets), count(flow.lost_packets),
        flow.shortfall_per_lost_packet
          ? `${Number(flow.shortfall_per_lost_packet.toPrecision(3))} per lost packet` : ""]),
    whyEmpty(flows, "No flows.")),
    ...(flows.flows ?? []).filter((flow) => flow.problem)
      .map((flow) => note(`${flow.name}: ${flow.problem}`)));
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
      ]), whyEmpty(links, "No measured link ends at this switch.")),
    ...received.filter((link) => link.problem)
      .map((link) => note(`${link.name}: ${link.problem}`)));
}
